import pytest
import yaml
from playwright.sync_api import expect

from tests.page.browser import button, channel, go, tile
from tests.support.brokers import Mosquitto
from tests.support.houses import wj33, wj60
from tests.support.processes import spare_port
from tests.support.site import Site

pytestmark = pytest.mark.web


def test_from_no_file_to_a_light_that_switches(stack, tmp_path, serve, visit, tolerated):
    tolerated.append("api/try_broker")
    broker = stack.enter_context(Mosquitto(tmp_path, login=("bridge", "sesame")))
    port = f"tcp://127.0.0.1:{spare_port()}"
    modules = {"new": wj60(), "dim": wj33()}
    site = Site.of(tmp_path, broker.port, modules, buses=f"{{id: main, port: '{port}'}}")
    stack.enter_context(site).plug().path.unlink()
    page = visit(serve(site))

    page.get_by_label("Port or gateway").fill(port)
    button(page, "Continue").click()

    page.get_by_label("Host").fill("127.0.0.1")
    page.get_by_label("Port", exact=True).fill(str(broker.port))
    page.get_by_label("User name").fill("bridge")
    button(page, "Test and continue").click()
    expect(page.get_by_role("alert").filter(has_text="password")).to_be_visible()
    page.locator(".step").get_by_label("Password").fill("sesame")
    button(page, "Test and continue").click()

    page.get_by_label("Addresses").fill("1-2")
    button(page, "Scan").click()
    expect(page.get_by_role("progressbar", name="Scan")).to_be_visible()
    channel(page, "Address 2").get_by_label("Id").fill("dimmers")

    button(channel(page, "Address 1"), "Move it…").click()
    button(page, "Move it").click()
    expect(page.locator("dialog input:invalid")).to_be_focused()
    page.get_by_label("Only this module is connected").check()
    button(page, "Move it").click()
    expect(page.get_by_role("dialog")).to_contain_text("It is at address 3 now")
    button(page, "Done").click()
    channel(page, "Address 3").get_by_label("Id").fill("hall")

    button(page, "Write the file and start").click()
    signal = channel(page, "Address 2").get_by_label("Range")
    expect(signal).to_be_focused()
    signal.select_option("0-10V")
    button(page, "Write the file and start").click()

    go(page, "Wires")
    tile(page, "hall/do0").click()
    page.get_by_label("Type").select_option("light")
    page.get_by_label("Name").fill("Porch")
    button(page, "Save").click()
    go(page, "House")
    channel(page, "Porch").get_by_role("switch").click()
    site.reaches("new/do0", True)
    expect(channel(page, "Porch").get_by_role("switch")).to_be_checked()
    expect(page.locator(".troubles")).to_be_empty()

    written = yaml.load(site.path.read_text(), yaml.BaseLoader)["devices"]
    assert {each["id"]: each["address"] for each in written} == {"dimmers": "2", "hall": "3"}
    assert "sesame" not in site.path.read_text()

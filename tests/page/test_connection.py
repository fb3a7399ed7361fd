import signal

import pytest
from playwright.sync_api import expect

from tests.page.browser import button, channel
from tests.page.proxy import proxy
from tests.support.site import Site

pytestmark = pytest.mark.web


def test_logging_in_and_out_under_a_path_prefix(
    stack, tmp_path, broker, serve, web_port, visit, tolerated
):
    tolerated.append("status of 401")
    house = Site.example(tmp_path, broker.port, more="web: {password: open sesame}\n")
    serve(stack.enter_context(house).plug())
    page = visit(stack.enter_context(proxy("/cellar/bus", web_port)))

    expect(page.get_by_label("Password")).to_be_focused()
    for password in ["open barley", "open sesame"]:
        page.get_by_label("Password").fill(password)
        page.keyboard.press("Enter")
        if password != "open sesame":
            expect(page.get_by_role("alert")).to_contain_text("password")
    channel(page, "Porch").get_by_role("switch").click()
    house.reaches("hall/do5", True)

    page.reload()
    expect(channel(page, "Porch").get_by_role("switch")).to_be_checked()
    button(page, "Log out").click()
    expect(page.get_by_label("Password")).to_be_visible()
    expect(page.locator(".channel")).to_have_count(0)


def test_a_lost_bridge_is_said_and_found_again(house, serve, visit, tolerated):
    tolerated.append("net::ERR_")
    page = visit(serve(house))
    door, lost = channel(page, "Front door"), page.get_by_text("The bridge does not answer")
    expect(door).to_contain_text("Off")

    house.bridge.stop(signal.SIGKILL)
    expect(lost).to_be_visible()
    expect(door).to_contain_text("Unknown")
    expect(channel(page, "Extractor").get_by_role("slider")).to_be_disabled()

    house["hall/di0"] = True
    serve(house)
    expect(door.locator(".reading")).to_have_text("On")
    expect(lost).to_be_hidden()


def test_a_bridge_that_falls_silent_is_noticed(house, serve, visit):
    page = visit(serve(house))
    page.clock.install()
    page.reload()
    expect(channel(page, "Front door")).to_contain_text("Off")
    house.bridge.popen.send_signal(signal.SIGSTOP)
    try:
        page.clock.run_for(15_000)
        expect(page.get_by_text("The bridge does not answer")).to_be_visible()
    finally:
        house.bridge.popen.send_signal(signal.SIGCONT)
    expect(channel(page, "Front door")).to_contain_text("Off")


def test_a_missing_port_and_an_absent_broker_are_said_until_they_come(house, broker, serve, visit):
    house.unplug("main")
    broker.stop()
    troubles = visit(serve(house)).locator(".troubles")
    expect(troubles).to_contain_text("No connection to the broker")
    expect(troubles).to_contain_text("Bus main: ")
    house.plug()
    broker.start()
    expect(troubles).to_be_empty()


def test_a_page_that_has_slept_trusts_nothing_old(house, serve, visit):
    page = visit(serve(house))
    door = channel(page, "Front door")
    expect(door).to_contain_text("Off")
    # Timers stand still while a phone sleeps; only the date moves on.
    shown = door.evaluate("""door => {
        const now = Date.now;
        Date.now = () => now() + 3_600_000;
        document.dispatchEvent(new Event("visibilitychange"));
        return door.querySelector(".reading").textContent;
    }""")
    assert shown == "Unknown"
    expect(door).to_contain_text("Off")


def test_a_snapshot_that_never_comes_does_not_freeze_the_states(house, serve, visit):
    page = visit(url := serve(house))
    door = channel(page, "Front door")
    expect(door).to_contain_text("Off")
    held = []
    page.route("**/api/state", lambda route: held.append(route), times=1)
    house.path.write_text(house.path.read_text().replace("Porch", "Patio"))
    with page.expect_request("**/api/state"):
        page.request.post(url + "api/reload", data={})
    house["hall/di0"] = True
    expect(door.locator(".reading")).to_have_text("On")
    held[0].abort()


def test_a_typed_value_outlasts_a_lost_bridge(site, serve, visit, tolerated):
    tolerated.append("net::ERR_")
    limit = "limit: {name: Limit, table: holding, register: 0, type: number, max: 5000}"
    house = site({"pump": f"model: modbus, channels: {{{limit}}}"}).plug()
    box = channel(visit(serve(house)), "Limit").get_by_role("spinbutton")
    box.fill("1234")
    house.bridge.stop(signal.SIGKILL)
    expect(box).to_be_disabled()
    serve(house)
    expect(box).to_be_enabled()
    assert box.input_value() == "1234"

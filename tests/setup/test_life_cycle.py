"""Whatever is wrong, the page stays up, says so, and is enough to mend it."""

import signal
import socket

import psutil
import pytest

from tests.setup.conftest import Served
from tests.support.houses import wj33, wj60
from tests.support.processes import BUS2MQTT, Process, bus2mqtt, spare_port, wait_for

pytestmark = pytest.mark.web


def is_connected(status):
    return status["broker"]["connected"]


def test_a_broken_file_and_then_a_wrong_broker_are_mended(site, serve, path, broker, mqtt):
    house = site({"io": wj60("do0: {auto_off: 1h}")}).plug()
    good = f"web: {{port: {(port := spare_port())}}}\n{path.read_text()}"
    path.write_text(good.replace("WJ60", "WJ06"))
    page = serve(port_in_file=port)
    status = page.data("status")
    assert (status["mode"], [each["line"] for each in status["mistakes"]]) == ("broken", [5])
    assert "WJ06" in page.error("reload")
    assert page.save("devices: [")["data"]["mistakes"]
    assert page.ask("save", text=good, revision="old")["data"]["stale"]

    assert page.save(good.replace(str(broker.port), str(spare_port())))["data"]["added"] == ["io"]
    page.shows(lambda status: "cannot be reached" in (status["broker"]["trouble"] or ""))
    page.data("set", channel="io/do0", payload="ON")
    house.reaches("io/do0", 1)

    assert page.set("mqtt", "port", to=broker.port)["restart_required"] == ["mqtt.port"]
    assert page.data("status")["restart_required"] == ["mqtt.port"]
    assert "confirmed" in page.error("restart")
    page.data("restart", confirmed=True)
    house.reaches("io/do0", 0)  # as at any shutdown
    assert page.shows(is_connected)["restart_required"] == []
    mqtt.sees("bridge/state", "online")
    mqtt.send("io/do0", "ON")
    house.reaches("io/do0", 1)
    assert (page.stop(), house["io/do0"]) == (0, 0)
    mqtt.sees("bridge/state", "offline")


def test_restarts_leave_nothing_behind_and_none_is_for_a_bad_file(site, serve, path, mqtt):
    site({"io": wj60()}).plug()
    page = serve()
    process = psutil.Process(page.popen.pid)
    page.shows(is_connected)
    mqtt.sees("bridge/state", "online")
    held = process.num_threads(), process.num_fds()
    for count in (1, 2, 3):
        page.data("restart", confirmed=True)
        wait_for(lambda: len(mqtt.all("bridge/state")) == 1 + 2 * count)  # noqa: B023
    assert mqtt.all("bridge/state") == ["online", "offline"] * 3 + ["online"]
    wait_for(lambda: process.num_threads() <= held[0] and process.num_fds() <= held[1])

    path.write_text("devices: [")
    assert page.ask("restart", confirmed=True)["data"]["mistakes"]
    status = page.data("status")
    assert (status["mode"], is_connected(status), len(status["mistakes"])) == ("running", True, 1)


def test_health_reload_and_signals_need_no_bridge(site, serve, path, mqtt):
    page = serve()
    assert page.stop(signal.SIGINT) == 0

    page = serve()
    health = bus2mqtt("health", path)
    assert (health.returncode, "no configuration yet" in health.stderr) == (1, True)
    assert bus2mqtt("reload", path).returncode == 2
    page.popen.send_signal(signal.SIGTSTP)
    wait_for(lambda: psutil.Process(page.popen.pid).status() == psutil.STATUS_STOPPED)
    page.popen.send_signal(signal.SIGCONT)

    site({"io": wj60()}).plug()
    assert "added: io" in bus2mqtt("reload", path).stdout
    mqtt.sees("io/availability", "online")
    assert bus2mqtt("health", path).returncode == 0
    assert "Traceback" not in page.output


def test_a_busy_port_is_tried_until_it_is_free(stack, site, serve, mqtt):
    buses = "{id: a, port: a}, {id: b, port: b}"
    house = site({"one": wj60() + ", bus: a", "two": wj60() + ", bus: b"}, buses=buses).plug()
    port = house.config.buses["b"].port
    rival = stack.enter_context(Process(BUS2MQTT, "module", port, 2, "read", "--watch"))
    rival.says("di0")
    page = serve()
    status = page.shows(lambda status: status["troubles"])
    assert (status["mode"], "in use by another" in status["troubles"][0]) == ("broken", True)
    assert "in use by another" in page.data("reload")["warnings"][0]
    assert not mqtt.messages
    rival.stop()
    mqtt.sees("one/availability", "online")
    mqtt.sees("two/availability", "online")
    assert page.data("status")["troubles"] == []


def test_bad_tls_files_and_a_missing_port_are_told(site, serve, path):
    path.with_name("ca.pem").write_text("no certificate")
    house = site({"io": wj60()}, mqtt="tls: {ca_file: ca.pem}")
    page = serve()
    page.shows(lambda status: "PEM form" in str(status["troubles"]))
    assert "PEM form" in page.error("restart", confirmed=True)
    page.set("mqtt", "tls", to=False)
    page.shows(lambda status: is_connected(status) and "does not exist" in str(status["troubles"]))
    house.plug()
    page.shows(lambda status: not status["troubles"])


def test_check_warns_as_the_command_does_and_a_read_only_file_is_told(site, serve, path):
    site({"dim": wj33("ao0: {invert: true}")})
    path.chmod(0o444)
    page = serve()
    (warning,) = page.data("check", text=page.data("config")["text"])["warnings"]
    assert f"Warning: {warning['message']}" in bus2mqtt("check", path).stderr
    assert page.data("values", path=["devices", "dim", "model"])["values"] == "WJ33"
    assert not page.data("status")["writable"]
    assert "read-only" in page.save("")["error"]


def test_the_house_runs_while_the_port_of_the_page_is_taken(stack, site, path, mqtt):
    taken = stack.enter_context(socket.create_server(("127.0.0.1", port := spare_port())))
    useless = bus2mqtt("run", path, "--web", port)  # with no file
    assert (useless.returncode, "cannot be served" in useless.stderr) == (1, True)

    house = site({"io": wj60()}).plug()
    page = stack.enter_context(Served(path, "--web", port, port=port))
    page.says("cannot be served")
    mqtt.sees("io/availability", "online")
    mqtt.send("io/do0", "ON")
    house.reaches("io/do0", 1)
    assert bus2mqtt("run", path, "--web", port).returncode == 1  # has neither house nor page

    taken.close()
    page.says("the page is at")
    assert page.data("status")["restart_required"] == []
    assert (page.stop(), page.output.count("cannot be served")) == (0, 1)


def test_the_page_stays_if_its_new_port_is_taken(stack, site, serve, path):
    site({"io": wj60()}).plug()
    path.write_text(f"web: {{port: {(port := spare_port())}}}\n{path.read_text()}")
    page = serve(port_in_file=port)
    stack.enter_context(socket.create_server(("127.0.0.1", taken := spare_port())))
    page.set("web", "port", to=taken)
    page.data("restart", confirmed=True)
    wait_for(lambda: page.output.count("the page is at") == 2)
    assert page.shows(is_connected)["restart_required"] == ["web.port"]

"""`bus2mqtt reload`, and the request, to the installed command."""

import psutil

from tests.support.houses import wj60
from tests.support.processes import bus2mqtt, wait_for

TWO_BUSES = "{id: main, port: main}, {id: cellar, port: cellar}"


def edit(house, old, new):
    text = house.path.read_text()
    assert old in text
    house.path.write_text(text.replace(old, new))


def test_the_command(site, mqtt):
    house = site({"io": wj60("do0: {auto_off: 1h}, do1: {failsafe: OFF}")})
    absent = bus2mqtt("reload", house.path)
    assert (absent.returncode, absent.stderr) == (1, f"no bridge is running with {house.path}\n")

    house.plug().start()
    mqtt.sees("io/availability", "online")
    for ref in ("io/do0", "io/do1"):
        mqtt.send(ref, "ON")
        mqtt.sees(f"{ref}/state", "ON")
    edit(house, "do1: {failsafe: OFF}", "do2: {type: lamp}")
    refused, checked = bus2mqtt("reload", house.path), bus2mqtt("check", house.path)
    assert (refused.returncode, refused.stderr) == (2, checked.stderr)

    edit(house, "lamp", "light")
    edit(house, "host:", "username: other, host:")
    done = bus2mqtt("reload", house.path)
    assert done.returncode == 0
    assert done.stdout.splitlines() == [
        "Reloaded.",
        "  changed: io",
        "  left on: io/do1",
        "  needs a restart: mqtt.username",
    ]
    mqtt.sees("io/do2/state", "OFF")
    mqtt.sees("io/do1/state", "")
    assert (house.truth.values("io/do0"), house.truth.values("io/do1")) == ([True], [True])
    assert mqtt.all("io/availability") == ["online"]


def test_buses_that_come_and_go_leave_no_thread_or_descriptor(site, mqtt):
    devices = {"io": wj60("di0: {}") + ", bus: main", "pump": wj60("do0: {}") + ", bus: cellar"}
    house = site(devices, buses=TWO_BUSES).plug().start()
    mqtt.sees("pump/availability", "online")
    whole = house.path.read_text()
    half = whole.rpartition("\n")[0].replace(TWO_BUSES, "{id: main, port: main}")
    process = psutil.Process(house.bridge.popen.pid)
    before = process.num_threads(), process.num_fds()
    for n, text in enumerate([half, whole] * 10, 1):
        house.path.write_text(text)
        mqtt.client.publish("bus2mqtt/bridge/request/reload")
        wait_for(lambda n=n: len(mqtt.on("bridge/response/reload")) == n)
        assert mqtt.last("bridge/response/reload")["data"]["removed" if n % 2 else "added"]
    wait_for(lambda: (process.num_threads(), process.num_fds()) == before)
    mqtt.send("pump/do0", "ON")
    house.reaches("pump/do0", True)


def test_reload_finds_its_bridge_after_the_files_link_is_moved(site, mqtt, tmp_path):
    house = site({"io": wj60("do0: {}")}).plug()
    first, second, link = house.path, tmp_path / "v2.yaml", tmp_path / "current.yaml"
    link.symlink_to(first)
    house.path = link
    house.start()
    mqtt.sees("io/availability", "online")
    second.write_text(first.read_text())
    link.unlink()
    link.symlink_to(second)
    assert bus2mqtt("reload", link).returncode == 0

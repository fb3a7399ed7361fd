"""The installed command, between real ports and a real broker."""

import os
import signal
import subprocess
import sys

import pytest
from pytest import approx

from bridge.bus.port import PortError
from bridge.bus.serial_port import SerialPort
from bridge.bus.settings import LineSettings
from tests.support.houses import ASCII, wj30, wj33, wj60
from tests.support.processes import Process, bus2mqtt, spare_port, wait_for

QUICK = ", poll: {analog: 200ms, outputs: 500ms}"
FIVE_MODELS = {
    "io": wj60("di3, do5") + QUICK,
    "plant": wj30("ai2, di1, do2, ao0") + QUICK,
    "dim": wj33("ao7") + QUICK,
    "heat": "model: YL31, range: 4-20mA, channels: [ao1]" + QUICK,
    "boiler": "model: WJ31, range: ±10V, channels: [ao1]" + QUICK,
}


def running(house, mqtt):
    house.plug().start()
    mqtt.sees("bridge/state", "online")
    for name in house.devices:
        mqtt.sees(f"{name}/availability", "online")
    return house


def test_every_model_in_both_directions(site, mqtt, each_dialect):
    house = running(site(FIVE_MODELS, dialect=each_dialect), mqtt)
    for ref, value, state in (("io/di3", 1, "ON"), ("plant/di1", 1, "ON"), ("plant/ai2", 12, "12")):
        house[ref] = value
        mqtt.sees(f"{ref}/state", state)
    outputs = {"io/do5": "ON", "plant/do2": "ON", "plant/ao0": "2.5", "dim/ao7": "6"}
    outputs |= {"heat/ao1": "12", "boiler/ao1": "-6"}
    for ref, payload in outputs.items():
        mqtt.send(ref, payload)
        mqtt.sees(f"{ref}/state", payload)
        assert house[ref] == (True if payload == "ON" else approx(float(payload)))
    assert house.truth.moved_outputs == set(outputs)
    for name in ("dim", "heat", "boiler"):  # and what changes behind its back is read
        house.devices[name].codes[:] = [0xFFF] * house.devices[name].count
    for ref, state in (("dim/ao7", "10"), ("heat/ao1", "20"), ("boiler/ao1", "10")):
        mqtt.sees(f"{ref}/state", state)
    assert house.bridge.stop() == 0
    mqtt.sees("bridge/state", "offline")


def test_a_meter_shares_a_line_with_ascii_modules(site, mqtt):
    meter = "model: sdm120, protocol: modbus, poll: {analog: 200ms}"
    house = running(site({"io": wj60(), "meter": meter, "dim": wj33()}, dialect=ASCII), mqtt)
    house["meter/import_energy"] = 1234.5
    mqtt.send("io/do0", "ON")
    mqtt.sees("meter/import_energy/state", "1234.5")
    mqtt.sees("io/do0/state", "ON")


def test_buses_run_side_by_side_and_recover_alone(site, mqtt):
    ports = {"usb": "usb", "tcp": f"tcp://127.0.0.1:{spare_port()}"}
    ports["mbap"] = f"modbus-tcp://127.0.0.1:{spare_port()}"
    buses = ", ".join(f"{{id: {bus}, port: '{port}'}}" for bus, port in ports.items())
    house = site({bus: wj60() + f", bus: {bus}" for bus in ports}, buses=buses).start()
    house.bridge.says("does not exist")
    mqtt.sees("usb/availability", "offline")
    house.plug()
    for troubled in ports:
        mqtt.sees(f"{troubled}/availability", "online")
    for troubled, other in (("usb", "tcp"), ("tcp", "mbap"), ("mbap", "usb")):
        house.unplug(troubled)
        mqtt.sees(f"{troubled}/availability", "offline")
        mqtt.send(f"{other}/do0", "ON")
        house.reaches(f"{other}/do0", True)
        house.plug(troubled)
        mqtt.sees(f"{troubled}/availability", "online")


def test_a_half_open_gateway_is_replaced(site, mqtt):
    house = running(site({"io": wj60()}, buses=f"{{port: 'tcp://127.0.0.1:{spare_port()}'}}"), mqtt)
    house.servers["main"].endpoint.go_half_open()
    mqtt.sees("io/availability", "offline")
    mqtt.sees("io/availability", "online")


@pytest.mark.parametrize("kind", ["tcp", "modbus-tcp"])
def test_a_gateway_may_chatter_and_hang_up(site, mqtt, kind):
    bus = f"{{gateway: {kind}, host: 127.0.0.1, port: {spare_port()}, warm_up: 50ms}}"
    house = running(site({"io": wj60("do0")}, buses=bus), mqtt)
    gateway = house.servers["main"].endpoint
    for state, quirk in (("ON", lambda: gateway.send_own(b"heartbeat")), ("OFF", gateway.hang_up)):
        quirk()
        mqtt.send("io/do0", state)
        mqtt.sees("io/do0/state", state)
    assert mqtt.all("io/availability") == ["online"]
    assert "Waiting for it" not in house.bridge.output


def test_the_open_port_is_retuned_for_each_device(site, mqtt):
    meter = "model: sdm120, channels: [power], baudrate: 2400, parity: even, stopbits: 2"
    house = running(site({"io": wj60(), "meter": meter + ", poll: {analog: 200ms}"}), mqtt)
    house["meter/power"] = 60
    mqtt.send("io/do0", "ON")
    mqtt.sees("meter/power/state", "60")
    mqtt.sees("io/do0/state", "ON")


@pytest.mark.parametrize("gateway", [False, True])
def test_a_port_in_use_is_refused_before_the_broker_is_touched(site, mqtt, gateway):
    port = f"tcp://127.0.0.1:{spare_port()}" if gateway else "main"
    house = running(site({"io": wj60()}, buses=f"{{port: '{port}'}}"), mqtt)
    port = house.config.buses["main"].port
    for words in (["run", house.path], ["scan", port], ["module", port, 1, "info"]):
        second = bus2mqtt(*words)
        assert second.returncode == 1
        assert "in use by another program, such as a running bridge" in second.stderr
    mqtt.send("io/do0", "ON")
    mqtt.sees("io/do0/state", "ON")
    assert mqtt.all("bridge/state") == mqtt.all("io/availability") == ["online"]


def test_permission_denied_names_the_group_and_the_cure():
    ours, theirs = os.openpty()
    name, root = os.ttyname(theirs), os.geteuid() == 0
    os.chmod(name, 0)  # noqa: PTH101
    try:
        if root:
            os.seteuid(65534)
        with pytest.raises(PortError, match=f"group {os.fstat(theirs).st_gid}: run `sudo usermod"):
            SerialPort(LineSettings(name)).open()
    finally:
        if root:
            os.seteuid(0)
        os.close(ours)
        os.close(theirs)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_safely(site, mqtt, number):
    house = running(site({"io": wj60("do0: {failsafe: OFF}, do1: {auto_off: 1h}, do2")}), mqtt)
    for n in range(3):
        mqtt.send(f"io/do{n}", "ON")
        mqtt.sees(f"io/do{n}/state", "ON")
    assert house.bridge.stop(number) == 0
    assert [house[f"io/do{n}"] for n in range(3)] == [False, False, True]
    mqtt.sees("bridge/state", "offline")
    assert mqtt.state("io/do0") == "OFF"


def test_the_last_will(site, mqtt):
    running(site({"io": wj60()}), mqtt).bridge.stop(signal.SIGKILL)
    mqtt.sees("bridge/state", "offline")


def test_health(site, mqtt):
    house = site({"io": wj60()})
    assert "no bridge is running" in bus2mqtt("health", house.path).stderr
    running(house, mqtt)
    assert bus2mqtt("health", house.path).returncode == 0
    assert mqtt.last("bridge/health")["devices"]["io"]["requests"] > 0
    house.devices["io"].power_off()
    mqtt.sees("io/availability", "offline")
    sick = bus2mqtt("health", house.path)
    assert (sick.returncode, sick.stderr) == (1, "no module answers on bus main\n")


@pytest.mark.parametrize("part", ["bus.bus.Bus.step", "mqtt.connection.Connection._on_connect"])
def test_a_dead_thread_ends_the_process(site, stack, part):
    house = site({"io": wj60()}).plug()
    module = "bridge." + part.rsplit(".", 2)[0]
    sabotage = (
        f"import {module}, runpy; bridge.{part} = lambda *_: 1 / 0; runpy.run_module('bridge')"
    )
    process = stack.enter_context(Process(sys.executable, "-c", sabotage, "run", house.path))
    assert process.wait() == 1
    assert "died" in process.output


def test_verbose_logs_every_frame(site):
    house = site({"io": wj60("do0")}).plug().start("-v")
    house.bridge.says("sent 01 03 00 D2 00 01")
    wait_for(lambda: "received 01 03 02 00 60" in house.bridge.output)


def test_json_is_utf_8_in_any_locale(site):
    house = site({"io": wj60() + ", name: Küche"})
    checked = bus2mqtt("check", house.path, "--json", env={"PYTHONIOENCODING": "ascii"})
    assert '"Küche"' in checked.stdout


def test_wrong_usage_is_status_2(tmp_path):
    for words in ([], ["run"], ["check", tmp_path / "absent.yaml"]):
        done = subprocess.run(
            [sys.executable, "-m", "bridge", *words], capture_output=True, text=True
        )
        assert (done.returncode, done.stdout) == (2, "")
        assert "Traceback" not in done.stderr

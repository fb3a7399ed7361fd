"""`demo`, `simulate`, `scan` and `module`, as installed."""

import json
import os
import shlex
import signal
import subprocess

import psutil
import pytest

from bridge.demo.broker import EmbeddedBroker
from bridge.simulator.analog_outputs import Wj33
from bridge.simulator.endpoints import PseudoTerminal
from bridge.simulator.server import Server
from bridge.simulator.wire import Wire
from bridge.simulator.wj30 import Wj30
from bridge.simulator.wj60 import Wj60
from tests.support.brokers import Observer
from tests.support.houses import wj30, wj60
from tests.support.processes import BUS2MQTT, Process, bus2mqtt, spare_port, wait_for


@pytest.mark.parametrize(
    ("number", "path"),
    [(signal.SIGINT, os.environ["PATH"]), (signal.SIGTERM, "")],
    ids=["", "bare"],
)
def test_the_demo_and_the_command_that_it_offers(stack, number, path):
    demo = stack.enter_context(Process(BUS2MQTT, "demo", env=os.environ | {"PATH": path}))
    demo.says("bus2mqtt-demo/boiler/ao0/state 20")
    subprocess.run(demo.says("TOGGLE"), shell=True, check=True)
    demo.says("bus2mqtt-demo/hall/do5/state ON")
    demo.says("bus2mqtt-demo/hall/di0/state ON")
    sockets = psutil.Process(demo.popen.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert demo.stop(number) == 0
    assert "Traceback" not in demo.output


def test_the_embedded_broker_sends_only_what_was_subscribed_to(stack):
    port = stack.enter_context(EmbeddedBroker(spare_port())).port
    first = stack.enter_context(Observer(port))
    first.send("a/b", "kept", retain=True)
    first.sees("a/b/set", "kept")
    second = stack.enter_context(Observer(port, topic="bus2mqtt/c/+/set"))
    first.send("c/d", "live")
    second.sees("c/d/set", "live")
    assert len(second.messages) == 1


def test_the_demo_on_another_broker(stack, broker, mqtt):
    stack.enter_context(Process(BUS2MQTT, "demo", "--broker", f"127.0.0.1:{broker.port}"))
    mqtt.base = "bus2mqtt-demo"
    mqtt.sees("bridge/state", "online")
    assert len({device["model"] for device in mqtt.last("bridge/devices")}) == 5


@pytest.mark.parametrize("over_tcp", [False, True])
def test_a_person_works_the_simulator(stack, site, mqtt, over_tcp):
    house = site(
        {"io": wj60("di2, do0, do1: {restore: true}"), "plant": wj30()},
        buses="{port: /dev/ttyUSB0}",
    )
    port = ["--port", f"tcp://127.0.0.1:{spare_port()}"] * over_tcp
    simulator = stack.enter_context(Process(BUS2MQTT, "simulate", house.path, *port))
    _, *words = shlex.split(simulator.says("Start the bridge with").partition(": ")[2])
    stack.enter_context(Process(BUS2MQTT, *words))
    simulator.type("io/di2 on\nplant/ai0 12\nio/do0 on")
    simulator.says("io/do0 is no input")
    mqtt.sees("io/di2/state", "ON")
    mqtt.sees("plant/ai0/state", "12")
    mqtt.send("io/do1", "ON")
    simulator.says("io/do1 ON")
    simulator.type("io off")
    mqtt.sees("io/availability", "offline")
    assert simulator.stop() == 0
    assert not house.config.state_dir.exists()  # the real house's memory


def test_three_modules_from_the_factory_to_a_running_bridge(stack, broker, mqtt, tmp_path):
    wire = Wire({})
    port = stack.enter_context(Server(wire, PseudoTerminal(9600))).endpoint.name
    modules = {2: Wj60(), 3: Wj33(), 4: Wj30()}
    for address, module in modules.items():
        wire.devices = wire.devices | {address: module}
        assert bus2mqtt("module", port, 1, "set-address", address, "--yes").returncode == 0
        with Process(BUS2MQTT, "module", port, address, "set-baudrate", 115200, "-y") as change:
            change.says(f"Now power the {module.name} off")
            module.power_cycle()
            assert change.wait() == 0
    scan = bus2mqtt("scan", port, "--baudrate", 115200, "--addresses", "1-4")
    text = scan.stdout.replace("FILL-IN", "0-10V").replace("localhost", "127.0.0.1")
    (tmp_path / "found.yaml").write_text(text.replace("mqtt:", f"mqtt:\n  port: {broker.port}"))
    stack.enter_context(Process(BUS2MQTT, "run", tmp_path / "found.yaml"))
    for name in ("wj60-2", "wj33-3", "wj30-4"):
        mqtt.sees(f"{name}/availability", "online")
    mqtt.send("wj33-3/ao0", 6)
    wait_for(lambda: modules[3]["ao0"] == 6)


@pytest.fixture
def lone(stack):
    module = Wj60()
    server = stack.enter_context(Server(Wire({"it": module}), PseudoTerminal(9600)))
    return module, server.endpoint.name


def test_without_a_terminal_the_eeprom_needs_yes(lone):
    module, port = lone
    refused = bus2mqtt("module", port, 1, "power-on", "do0", "on", input="y\n")
    assert (refused.returncode, module.eeprom_writes) == (2, 0)
    assert "add --yes" in refused.stderr
    assert json.loads(bus2mqtt("module", port, 1, "info", "--json").stdout)["model"] == "WJ60"


@pytest.mark.parametrize(("answer", "status"), [(b"y\n", 0), (b"\n", 1)])
def test_with_a_terminal_it_asks(lone, answer, status):
    (module, port), (keyboard, terminal) = lone, os.openpty()
    os.write(keyboard, answer)
    done = bus2mqtt("module", port, 1, "power-on", "do0", "on", stdin=terminal, input=None)
    assert "Go ahead? [y/N]" in done.stderr
    assert (done.returncode, module.eeprom["power_on"]) == (status, 1 - status)


def test_ctrl_c_ends_a_scan_with_what_it_found(stack, lone):
    scan = stack.enter_context(Process(BUS2MQTT, "scan", lone[1], "--baudrate", "all"))
    scan.says("Found: WJ60")
    assert scan.stop(signal.SIGINT) == 0
    assert "model: WJ60" in scan.output

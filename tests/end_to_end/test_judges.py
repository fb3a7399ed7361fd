"""Our Modbus against other people's: mbpoll and pymodbus."""

import re
import subprocess

import pytest
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

from bridge.simulator.analog_outputs import Wj31, Wj33, Yl31
from bridge.simulator.endpoints import ModbusTcpGateway, PseudoTerminal
from bridge.simulator.server import Server
from bridge.simulator.wire import Wire
from bridge.simulator.wj30 import Wj30
from bridge.simulator.wj60 import Wj60
from tests.support import judge
from tests.support.houses import wj30, wj33, wj60
from tests.support.needs import program
from tests.support.processes import wait_for


@pytest.fixture
def wire():
    modules = [Wj60(1), Wj30(2, signal="A4"), Wj33(3), Yl31(4), Wj31(5, protocol="modbus")]
    modules[0].inputs["di1"], modules[1].inputs["ai1"] = True, 4
    return Wire({module.name: module for module in modules})


def test_the_simulator_answers_mbpoll(stack, wire):
    port = stack.enter_context(Server(wire, PseudoTerminal(9600))).endpoint.name

    def mbpoll(options, *values):
        command = [program("mbpoll"), *f"-m rtu -b 9600 -P none -0 -1 {options}".split(), port]
        done = subprocess.run([*command, *values], capture_output=True, text=True, check=True)
        return [int(value) for value in re.findall(r"^\[\d+\]:\s+(\d+)", done.stdout, re.M)]

    assert mbpoll("-a 1 -t 0 -r 32 -c 3") == [0, 1, 0]
    assert mbpoll("-a 2 -t 4 -r 0 -c 2") == [0, 0x1999]
    assert mbpoll("-a 4 -t 4 -r 210") == [0x31]
    mbpoll("-a 1 -t 0 -r 5", "1")
    mbpoll("-a 3 -t 4 -r 7", "4095")
    assert (wire.devices["WJ60"]["do5"], wire.devices["WJ33"]["ao7"]) == (True, 10)


@pytest.mark.parametrize("over_tcp", [False, True])
def test_the_simulator_answers_pymodbus(stack, wire, over_tcp):
    endpoint = ModbusTcpGateway() if over_tcp else PseudoTerminal(9600)
    name = stack.enter_context(Server(wire, endpoint)).endpoint.name
    if over_tcp:
        client = ModbusTcpClient("127.0.0.1", port=int(name.rpartition(":")[2]))
    else:
        client = ModbusSerialClient(name, baudrate=9600)
    stack.enter_context(client)
    names = [client.read_holding_registers(210, device_id=n).registers for n in (1, 2, 3, 4)]
    assert names == [[0x60], [0x30], [0x33], [0x31]]
    assert client.read_coils(32, count=8, device_id=1).bits[:2] == [False, True]
    client.write_register(1, 0x999, device_id=5)
    assert wire.devices["WJ31"]["ao1"] == 6
    assert client.write_registers(0, [1, 2], device_id=3).exception_code == 1
    assert client.read_holding_registers(7, count=2, device_id=3).exception_code == 2


@pytest.mark.parametrize("over_tcp", [False, True])
def test_the_bridge_reads_and_writes_pymodbus(stack, site, mqtt, over_tcp):
    server = judge.Judge(
        [
            judge.device(1, coils=[0] * 33 + [1] + [0] * 14, holding={0: [0], 210: [0x60]}),
            judge.device(2, holding={0: [0, 0x4CCC], 210: [0x30], 220: [0xFF]}),
            judge.device(3, holding={0: [0x999] * 8, 210: [0x33]}),
            judge.device(
                4,
                discrete=[0, 1],
                holding={12: [0xFF85, 0, 0, 0x0004]},
                inputs={0: [0x4366, 0x8000, 0x0001, 0x0002]},
            ),
        ],
        over_tcp,
    )
    stack.enter_context(server)
    meter = """model: modbus, channels: {
        volts: {table: input, register: 0, format: float32},
        count: {table: input, register: 2, format: uint32, word_order: little, offset: 1},
        absent: {table: input, register: 4},
        flow: {table: holding, register: 12, format: int16, factor: 0.1,
               type: number, min: -80, max: 80},
        wide: {table: holding, register: 13, format: int32, type: number, min: -99999, max: 0},
        flag: {table: holding, register: 15, bit: 2},
        door: {table: discrete, register: 1},
        relay: {table: coil, register: 0, type: light}}"""
    devices = {"io": wj60(), "plant": wj30("ai1", "U1"), "dim": wj33(), "meter": meter}
    site(devices, buses=f"{{port: '{server.port}', timeout: 2s}}").start()
    expected = {"io/di1": "ON", "plant/ai1": "3", "dim/ao4": "6", "meter/volts": "230.5"}
    expected |= {"meter/count": "131074", "meter/flow": "-12.3", "meter/flag": "ON"}
    for ref, state in (expected | {"meter/door": "ON"}).items():
        mqtt.sees(f"{ref}/state", state)
    mqtt.sees("meter/absent/availability", "offline")
    mqtt.sees("bridge/state", "online")
    commands = {"io/do2": "ON", "dim/ao1": "10", "meter/flow": "45.6", "meter/wide": "-70000"}
    for ref, payload in (commands | {"meter/relay": "ON"}).items():
        mqtt.send(ref, payload)
        mqtt.sees(f"{ref}/state", payload)
    assert server.get(1, 1, 0, 4) == [0, 0, 1, 0]
    assert server.get(3, 3, 0, 2) == [0x999, 0xFFF]
    assert server.get(4, 3, 12, 3) == [456, 0xFFFE, 0xEE90]
    wait_for(lambda: server.get(4, 1, 0) == [1])


@pytest.mark.parametrize("over_tcp", [False, True])
def test_the_keys_of_the_line_against_pymodbus(stack, site, mqtt, monkeypatch, over_tcp):
    address = 0 if over_tcp else 1
    coils = [n == 769 for n in range(792)]
    server = judge.Judge([judge.device(address, coils, holding={0: range(10, 17)})], over_tcp)
    stack.enter_context(server)
    channels = [f"r{n}: {{table: holding, register: {n}}}" for n in range(6)]
    channels += [f"c{n}: {{table: coil, register: {n}}}" for n in range(768, 786)]
    channels += ["n: {table: holding, register: 6, type: number, max: 99}"]
    keys = f"model: modbus, address: {address}, gap: 20ms, channels: {{{', '.join(channels)}}}"
    if over_tcp:
        keys += ", longest_read: 4"
        monkeypatch.setenv("WHERE", "127.0.0.1")
        bus = f"gateway: modbus-tcp, host: !env WHERE , port: {server.port.rpartition(':')[2]}"
    else:
        keys += ", baudrate: 19200, stopbits: 2"
        monkeypatch.setenv("WHERE", server.port)
        bus = "port: !env WHERE "
    house = site({"it": keys}, buses=f"{{{bus}, warm_up: 50ms, timeout: 2s}}").start("-v")
    for channel, state in {"r0": "10", "r5": "15", "c768": "OFF", "c769": "ON"}.items():
        mqtt.sees(f"it/{channel}/state", state)
    mqtt.sees("bridge/state", "online")
    mqtt.send("it/n", "42")
    mqtt.sees("it/n/state", "42")
    assert server.get(address, 3, 6) == [42]
    house.bridge.says("sent 00 03 00 00 00 04" if over_tcp else "sent 01 01 03 00 00 12")
    assert server.port not in house.bridge.output


def test_the_keys_for_writes_against_pymodbus(stack, site, mqtt):
    server = judge.Judge([judge.device(1, [0] * 9, holding={0: [0] * 5}, inputs={0: [7]})], True)
    stack.enter_context(server)
    channels = {
        "words": (
            "register: 0, type: switch, write_on: 0x0100, write_off: 0x0200, state: "
            "{table: input, register: 0}, read_on: 7, read_off: 9",
            "OFF",
            0x0200,
        ),
        "speed": ("register: 1, type: select, options: {0: Low, 3: High}", "High", 3),
        "blind": ("register: 2, type: number, max: 9, factor: 0.5, state: none", "4.5", 9),
        "late": ("register: 3, type: number, max: 60, settle: 300ms", "45", 45),
        "lamp": ("register: 4, type: valve, max: 1000, invert: true", "25", 750),
    }
    declared = ", ".join(f"{key}: {{table: holding, {each[0]}}}" for key, each in channels.items())
    keys = f"model: modbus, poll: {{outputs: 200ms}}, channels: {{{declared}}}"
    site({"it": keys}, buses=f"{{port: '{server.port}', timeout: 2s}}").start()
    mqtt.sees("it/words/state", "ON")
    mqtt.sees("it/availability", "online")
    for name, (_, payload, _) in channels.items():
        mqtt.send(f"it/{name}", payload)
        wait_for(lambda: payload in mqtt.states(f"it/{name}"))  # noqa: B023
    assert server.get(1, 3, 0, 5) == [word for _, _, word in channels.values()]
    mqtt.sees("it/words/state", "ON")  # which is what its input register still says

"""How registers spell values. pymodbus says what the words are, for driver and simulator alike."""

import json
import math

import pytest
from pymodbus.client import ModbusTcpClient as Pymodbus

from bridge.simulator.console import execute
from bridge.simulator.device import HOLDING
from bridge.simulator.faults import Fault
from tests.support import judge

NUMBERS = {
    "uint16": "51966",
    "int16": "-12345",
    "uint32": "4000000001",
    "int32": "-70000",
    "uint64": "18364758544493064721",
    "int64": "-9007199254740993",
    "float32": "230.5",
    "float64": "123456789012.345",
}
ORDERS = [(words, bytes_) for words in ("big", "little") for bytes_ in ("big", "little")]


def words_of(value, name, word_order="big", byte_order="big"):
    words = Pymodbus.convert_to_registers(value, Pymodbus.DATATYPE[name.upper()], word_order)
    return [int.from_bytes(word.to_bytes(2), byte_order) for word in words]


def one(keys):
    return f"model: modbus, channels: {{x: {{table: holding, register: 0, {keys}}}}}"


def held(rig):
    return [cell.get() for cell in rig.devices["it"].tables[HOLDING].values()]


def hold(rig, words):
    for number, word in enumerate(words):
        rig.devices["it"].tables[HOLDING][number].put(word)
    rig.run(1.5)


def component(rig, key):
    (*_, last) = rig.by_topic["homeassistant/device/bus2mqtt_it/config"]
    return json.loads(last.payload)["components"][key]


@pytest.mark.parametrize("orders", ORDERS, ids="-".join)
@pytest.mark.parametrize(("name", "state"), [*NUMBERS.items(), ("string", "SN-0042A")])
def test_the_simulator_spells_as_pymodbus_does_and_the_bridge_reads_it(start, name, state, orders):
    value, count = (state, "count: 4") if name == "string" else (json.loads(state), "")
    rig = start(
        it=one("format: {}, word_order: {}, byte_order: {}, {}".format(name, *orders, count))
    )
    rig["it/x"] = value
    assert held(rig) == words_of(value, name, *orders)
    rig.until(lambda: rig.state("it/x") == state)


@pytest.mark.parametrize("orders", ORDERS, ids="-".join)
@pytest.mark.parametrize(
    ("name", "value"), [("uint64", 2**40 + 5), ("int64", -(2**40) - 5), ("float64", -1234.56789)]
)
def test_wide_numbers_are_written(start, name, value, orders):
    limits = f"min: {min(2 * value, 0)}, max: {abs(2 * value)}"
    keys = "type: number, format: {}, word_order: {}, byte_order: {}, {}"
    rig = start(it=one(keys.format(name, *orders, limits)))
    rig.command("it/x", value)
    assert held(rig) == words_of(value, name, *orders)
    assert (rig["it/x"], rig.state("it/x")) == (value, str(value))


@pytest.mark.parametrize(
    ("data", "state"),
    [
        (b"AB1\0\0\0", "AB1"),
        (b"  AB1 ", "AB1"),
        (b"\0\0\0AB1", "AB1"),
        (b"AB1\0\x93z", "AB1"),
        (b"AB1\xff\xff\xff", "AB1"),
        ("Küh\n\0".encode(), "Küh"),
        (bytes(6), "None"),
    ],
)
def test_a_string_loses_its_padding(start, data, state):
    rig = start(it=one("format: string, count: 3"))
    hold(rig, [int.from_bytes(data[n : n + 2]) for n in (0, 2, 4)])
    assert rig.state("it/x") == state
    assert not {"state_class", "suggested_display_precision"} & component(rig, "sensor_x").keys()


def test_the_longest_string_survives_a_bad_line(start):
    rig = start(it=one("format: string, count: 125"))
    rig["it/x"] = "z" * 250
    rig.faults.rates = dict.fromkeys(Fault, 0.03)
    rig.run(120)
    assert rig.health()["devices"]["it"]["timeouts"]
    assert set(rig.states("it/x")) == {"None", "z" * 250}


@pytest.mark.parametrize(
    ("keys", "words", "state"),
    [
        ("bits: 8-15", [0xAB12], "171"),
        ("bits: 15-8, format: int16", [0xFB12], "-5"),
        ("bits: 0-7, byte_order: little, factor: 0.5", [0x2B00], "21.5"),
        ("bits: 12-19, format: uint32, word_order: little", [0x3000, 0x0002], "35"),
        ("bit: 63, format: int64", [0x8000, 0, 0, 0], "ON"),
    ],
)
def test_bits(start, keys, words, state):
    rig = start(it=one(keys))
    hold(rig, words)
    assert rig.state("it/x") == state
    rig["it/x"] = 0
    assert held(rig) != words
    rig["it/x"] = state == "ON" or float(state)
    assert held(rig) == words


def test_writing_some_bits_leaves_the_others(start):
    rig = start(it=one("bits: 4-7, type: number, max: 15"))
    hold(rig, [0xABCD])
    rig.command("it/x", 3)
    assert (held(rig), rig["it/x"], rig.state("it/x")) == ([0xAB3D], 3, "3")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        *((f"format: int16, no_value: {each}", [0x8000]) for each in ("0x8000", 32768, -32768)),
        ("no_value: [0xFFFF, 0xFFFE], factor: 0.1", [0xFFFE]),
        ("no_value: -1", [0xFFFF]),
        ("no_value: 0xFF, bits: 8-15", [0xFF00]),
        ("no_value: 0x8000, byte_order: little", [0x0080]),
        ("format: float32, no_value: -999.9", words_of(-999.9, "float32")),
        ("format: float32, no_value: 0x7F7FFFFF", [0x7F7F, 0xFFFF]),
        ("format: uint64, no_value: 0xFFFFFFFFFFFFFFFF", [0xFFFF] * 4),
    ],
)
def test_no_value(start, keys, words):
    rig = start(it=one(keys))
    assert execute(rig.building, "it/x none") == ""
    assert held(rig) == words
    rig.run(1.5)
    rig["it/x"] = 7
    rig.run(1.5)
    assert rig.states("it/x") == ["0", "None", "7"]
    assert rig.all("it/x/availability") == ["online"]


@pytest.mark.parametrize("value", [-1, 256, math.nan])
def test_the_simulator_refuses_what_does_not_fit(build, value):
    with pytest.raises(ValueError, match="cannot hold"):
        build(it=one("bits: 0-7"))["it/x"] = value


def test_options_give_words_and_a_code_without_one_is_unknown(start, caplog):
    rig = start(it=one("format: int16, options: {0: Off, 0x10: Heating, -1: Fault, -2: Fault}"))
    for code in (16, 5, -1, 6):
        rig["it/x"] = code
        rig.run(1.5)
    assert rig.states("it/x") == ["Off", "Heating", "None", "Fault", "None"]
    assert caplog.text.count("add it to its `options`") == 1
    assert component(rig, "sensor_x")["options"] == ["Off", "Heating", "Fault"]


@pytest.mark.parametrize(
    ("keys", "step"),
    [
        ("factor: 0.5, max: 30", 0.5),
        ("factor: 0.25, max: 30", 0.25),
        ("factor: 5, max: 300", 5),
        ("max: 65535", 1),
        ("factor: 0.0001, max: 1", 0.001),
        ("format: float32, max: 60000", 1),
        ("format: float32, max: 60", 0.01),
        ("range: 0-10V, factor: 0.1, scale: {min: 0, max: 50}", 0.5),
    ],
)
def test_a_numbers_step_reaches_every_value_of_its_register(start, keys, step):
    assert component(start(it=one(f"type: number, {keys}")), "number_x")["step"] == step


def test_every_kind_of_value_from_pymodbus(stack, site, mqtt):
    channels = {
        name: (f"format: {name}", words_of(json.loads(state), name), state)
        for name, state in NUMBERS.items()
    } | {
        "text": ("format: string, count: 3", words_of("AB-12", "string"), "AB-12"),
        "turned": ("format: int32, byte_order: little", [0xFEFF, 0x90EE], "-70000"),
        "stage": ("bits: 8-15, type: number, max: 9", [0x0342], "3"),
        "status": ("options: {1: Heating}", [1], "Heating"),
        "probe": ("format: int16, no_value: 0x8000", [0x8000], "None"),
    }
    places = {name: 10 * n for n, name in enumerate(channels)}
    holding = {places[name]: words for name, (_, words, _) in channels.items()}
    server = stack.enter_context(judge.Judge([judge.device(1, holding=holding)], over_tcp=True))
    declared = ", ".join(
        f"{name}: {{table: holding, register: {places[name]}, {keys}}}"
        for name, (keys, _, _) in channels.items()
    )
    buses = f"{{port: '{server.port}', timeout: 2s}}"
    site({"it": f"model: modbus, channels: {{{declared}}}"}, buses=buses).start()
    for name, (_, _, state) in channels.items():
        mqtt.sees(f"it/{name}/state", state)
    mqtt.send("it/stage", 7)
    mqtt.sees("it/stage/state", "7")
    assert server.get(1, 3, places["stage"]) == [0x0742]

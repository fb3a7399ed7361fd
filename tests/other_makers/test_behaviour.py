import json
import struct
from dataclasses import replace

import pytest
from pytest import approx

from bridge.simulator.device import HOLDING, INPUT_REGISTERS
from tests.support.houses import wj60


def device(*channels, more=""):
    return f"model: modbus, {more} channels: {{{', '.join(channels)}}}"


def register(number, options="", table="holding"):
    return f"r{number}: {{table: {table}, register: {number}, {options}}}"


def reads(rig, seconds=3):
    """Each as (function, start, count)."""
    began = rig.now
    rig.run(seconds)
    return sorted({struct.unpack(">BHH", frame[1:6]) for frame in rig.frames(began)})


def test_neighbours_share_a_request_but_never_across_a_gap(start):
    channels = register(0, "format: float32"), register(2), register(4), register(3, table="input")
    assert reads(start(it=device(*channels))) == [(3, 0, 3), (3, 4, 1), (4, 3, 1)]


def test_a_request_keeps_to_the_protocols_limit_and_splits_no_value(start):
    rig = start(it=device(*(register(2 * n, "format: uint32") for n in range(70))))
    assert reads(rig) == [(3, 0, 124), (3, 124, 16)]


def test_a_block_is_read_whole(start):
    rig = start(it="model: waveshare-relay-d, channels: [do3, di5]")
    assert reads(rig, 6) == [(1, 0, 8), (2, 0, 8)]
    assert rig.is_online("it/do3")


def test_a_refused_register_costs_only_its_own_channel(build):
    rig = build(it=device(register(0), register(1), register(2)))
    cell = rig.devices["it"].tables[HOLDING].pop(1)
    rig["it/r2"] = 7
    rig.start().run(5)
    assert [rig.is_online(ref) for ref in ("it", "it/r0", "it/r1", "it/r2")] == [1, 1, 0, 1]
    assert (rig.states("it/r1"), rig.states("it/r2")) == (["None"], ["7"])
    rig.devices["it"].tables[HOLDING][1] = cell
    rig.until(lambda: rig.is_online("it/r1"))


def test_nan_is_unknown(start):
    rig = start(it=device(register(0, "format: float32", "input")))
    rig.devices["it"].tables[INPUT_REGISTERS][0].put(0x7FC0)
    rig.run(2)
    assert (rig.states("it/r0"), rig.is_online("it/r0")) == (["0", "None"], True)


@pytest.mark.parametrize(("more", "online"), [("", False), ("timeout: 1s,", True)])
def test_a_slow_device_has_its_own_timeout(build, more, online):
    rig = build(it=device(register(0, "format: uint32"), register(5), more=more))
    rig.port.wire.turnaround = 0.95
    rig.start().run(5)
    assert rig.is_online("it") == online


@pytest.mark.parametrize(
    ("channel", "more", "refuses_single", "functions"),
    [
        (register(0, "type: number, max: 9"), "", False, [6, 6]),
        (register(0, "type: number, max: 9, format: int32"), "", False, [16, 16]),
        (register(0, "type: number, max: 9"), "write_multiple: true,", True, [16, 16]),
        (register(0, "type: number, max: 9"), "", True, [6, 16, 16]),
        (register(0, "type: switch", "coil"), "", False, [5, 5]),
        (register(0, "type: switch", "coil"), "", True, [5, 15, 15]),
    ],
)
def test_write_functions(start, channel, more, refuses_single, functions):
    rig = start(it=device(channel, more=more))
    if refuses_single:
        rig.devices["it"].functions = (1, 2, 3, 4, 15, 16)
    for value in (1, 0):
        rig.command("it/r0", value)
    assert [frame[1] for frame in rig.writes()] == functions
    assert rig.truth.values("it/r0") == [1, 0]


def test_a_bit_is_switched_without_touching_its_neighbours(start):
    rig = start(it=device(register(0, "bit: 9, type: switch")))
    cell = rig.devices["it"].tables[HOLDING][0]
    cell.put(0x8001)
    rig.command("it/r0", "ON")
    assert cell.get() == 0x8201


def test_they_are_full_citizens(start):
    rig = start(
        hall=wj60("di0: {type: button, controls: dim/ao0}, do0") + ", protocol: ascii",
        dim="model: waveshare-ao-8ch-b, "
        "channels: {ao0: {type: light, transition: 1s, relay: board/do7}}",
        board="model: waveshare-relay-d, channels: {di0: {controls: hall/do0}, "
        "do0: {type: cover, close: do1, travel_time: 1s}}",
    )
    rig["board/di0"] = True
    rig.send("board/do0", "OPEN")
    rig.press("hall/di0", then=3)
    assert (rig["hall/do0"], rig["board/do7"]) == (True, True)
    assert rig.state("board/do0") == {"state": "open", "position": 100}
    assert rig.devices["dim"].tables[HOLDING][0].get() == 10000
    assert len(rig.truth.values("dim/ao0")) > 5
    rig.command("dim/ao0", json.dumps({"brightness": 128}), 2)
    assert rig["dim/ao0"] == approx(5)


@pytest.mark.parametrize("poll", ["50ms", "5s"])
def test_a_device_that_keeps_another_value_is_not_fought_for_ever(start, poll):
    rig = start(it=device(register(0, f"type: number, max: 90, restore: true, poll: {poll}")))
    table = rig.devices["it"].tables[HOLDING]
    free = table[0]
    table[0] = replace(free, put=lambda word: free.put(min(word, 80)))
    rig.command("it/r0", 85, 120)
    assert len(rig.writes()) == 4
    assert rig.state("it/r0") == "80"
    assert [error.partition(",")[0] for error in rig.errors("it/r0")] == ["it does not stay at 85"]


@pytest.mark.parametrize("options", ["max: 3000", "max: 3000, format: int32"])
def test_a_plain_register_is_shown_exactly(start, options):
    rig = start(it=device(register(0, f"type: number, {options}")))
    rig.command("it/r0", 700.4)
    rig.devices["it"].tables[HOLDING]["int32" in options].put(701)
    rig.run(6)
    assert rig.states("it/r0") == ["0", "700", "701"]


@pytest.mark.parametrize(
    ("options", "payload", "written"),
    [
        ("type: number, factor: 10, max: 96", 96, 90),
        ("type: number, factor: 10, min: 14, max: 96", 14, 20),
        ("type: number, factor: 10, max: 96", 46, 50),
        ("type: fan, factor: 10, max: 96", 100, 90),
        ("type: valve, factor: 10, min: 13, max: 96", 1, 20),
    ],
)
def test_a_coarse_register_is_not_rounded_across_a_limit(start, options, payload, written):
    rig = start(it=device(register(0, options)))
    rig.command("it/r0", payload, 6)
    assert (rig.truth.values("it/r0"), rig.state("it/r0")) == (
        [written],
        str(written if "number" in options else payload),
    )

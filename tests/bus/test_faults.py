"""What a line does to frames."""

import logging
from collections import Counter

import pytest

from bridge.simulator.faults import Fault
from tests.support.houses import ASCII, wj30, wj33, wj60
from tests.support.rig import is_write

BROKEN = [Fault.LOST_REQUEST, Fault.LOST_REPLY, Fault.SHORT_REPLY, Fault.REFUSED]


def failures(rig):
    keys = ("timeouts", "bad_frames", "refusals")
    return sum(device[key] for device in rig.health()["devices"].values() for key in keys)


@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize("fault", [Fault.STRAY_BYTES, Fault.SPLIT_REPLY])
def test_stray_bytes_and_split_replies_need_no_retry(build, each_dialect, fault, echo):
    rig = build(io=wj60(), plant=wj30())
    rig.faults.rates, rig.faults.echo = {fault: 1}, echo
    rig.start()
    before = failures(rig)
    for n in range(4):
        rig["io/di1"], rig["plant/ai2"] = n % 2, 8 + n
        rig.until(lambda: rig.port.is_idle)
        rig.port.inject(b"\x00\xff")  # between frames, too
        rig.command("plant/do1", "TOGGLE", 2)
        assert rig.state("io/di1") == ("ON" if n % 2 else "OFF")
        assert float(rig.state("plant/ai2")) == pytest.approx(8 + n, abs=0.002)
    assert rig.truth.values("plant/do1") == [True, False] * 2
    assert failures(rig) == before


def test_a_reply_whose_every_byte_is_40_ms_late(build, each_dialect):
    rig = build(io=wj60("di0, do0"))
    rig.port.wire._paced = lambda reply, _: [(0.04 * n, bytes([b])) for n, b in enumerate(reply, 1)]
    rig.start().command("io/do0", "ON", 3)
    assert rig.state("io/do0") == "ON"
    assert failures(rig) == each_dialect.checksum  # finding that out


@pytest.mark.parametrize("noisy", [False, True])
def test_an_echo_alone_confirms_no_write(build, each_dialect, noisy):
    rig = build(io=wj60("do0"))
    rig.faults.echo, rig.faults.rates = True, {Fault.STRAY_BYTES: noisy}
    rig.start().devices["io"].power_off()
    rig.command("io/do0", "ON", 3)
    assert rig.states("io/do0") == ["OFF"]
    assert len(rig.errors("io/do0")) == 1


@pytest.mark.parametrize("lateness", [0.13, 0.16, 0.2, 0.23, 0.25, 0.27, 0.3, 0.35, 0.45, 0.6, 1.1])
def test_a_late_reply_is_not_taken_for_another(build, each_dialect, lateness):
    analog = wj30("ai0: {poll: 50ms}, ai1: {poll: 60ms}", "0-10V")
    rig = build(a=wj60("di0, do0"), b=wj60("di0, do0"), plant=analog)
    rig["a/di0"], rig["plant/ai0"], rig["plant/ai1"] = True, 4, 4.2
    rig.faults.lateness = lateness, lateness
    rig.start().until(lambda: not rig.is_wary)
    began = rig.now
    rig.run(1)
    polls = [frame for frame, _ in Counter(rig.frames(began)).most_common(4)]
    for n in range(4):
        rig.faults.once(Fault.LATE_REPLY, lambda request, n=n: request == polls[n])
        rig.run(1.5)
        rig.until(lambda: not rig.is_wary)
    assert rig.faults.struck[Fault.LATE_REPLY] == 4
    assert (rig.states("a/di0"), rig.states("b/di0")) == (["ON"], ["OFF"])
    assert (rig.states("plant/ai0"), rig.states("plant/ai1")) == (["4"], ["4.2"])
    assert all(rig.all(f"{name}/availability") == ["online"] for name in rig.devices)


@pytest.mark.parametrize("lateness", [0.13 + 0.01 * n for n in range(25)])
def test_a_late_acknowledgement_confirms_no_other_write(start, each_dialect, lateness):
    rig = start(a=wj60("do0"), b=wj60("do0"))
    rig.devices["b"].power_off()
    rig.faults.lateness = lateness, lateness
    rig.faults.once(Fault.LATE_REPLY, is_write)
    rig.send("a/do0", "ON")
    rig.command("b/do0", "ON", 4)
    assert rig.states("b/do0") == ["OFF"]


@pytest.mark.parametrize("fault", BROKEN)
def test_one_fault_is_counted_and_does_not_flap(start, each_dialect, fault):
    rig = start(io=wj60())
    before = failures(rig)
    rig.faults.once(fault)
    rig.run(1)
    rig.faults.once(fault, is_write)
    rig.command("io/do0", "ON", 1)
    assert (rig.states("io/do0"), rig.all("io/availability")) == (["OFF", "ON"], ["online"])
    assert failures(rig) == before + 2


@pytest.mark.parametrize("fault", [Fault.LOST_REQUEST, Fault.REFUSED])
def test_retries_are_bounded_and_the_state_stays_true(start, each_dialect, fault):
    rig = start(io=wj60())
    for _ in range(10):
        rig.faults.once(fault, is_write)
    rig.command("io/do0", "ON", 10)
    assert 1 < len(rig.writes()) <= 4
    assert len(rig.errors("io/do0")) == 1
    assert (rig.states("io/do0"), rig["io/do0"]) == (["OFF"], False)


@pytest.mark.parametrize("fault", [Fault.LOST_REPLY, Fault.SHORT_REPLY, Fault.GARBLED_REPLY])
def test_a_write_without_a_sound_reply_is_settled_by_reading(start, each_dialect, fault):
    rig = start(io=wj60())
    for _ in range(10):
        rig.faults.once(fault, is_write)
    rig.command("io/do0", "ON", 10)
    assert (len(rig.writes()), rig.errors("io/do0")) == (1, [])
    assert (rig.states("io/do0"), rig["io/do0"]) == (["OFF", "ON"], True)


def test_no_flipped_bit_rings_a_bell(start, each_dialect):
    buttons = ", ".join(f"di{n}: {{type: button, controls: do{n}}}, do{n}" for n in range(8))
    rig = start(io=wj60(buttons) + ", poll: {inputs: 200ms}")
    before = len(rig.messages)
    for place in range(8 * 10):
        mask = 1 << place
        rig.faults.flip_a_bit = lambda frame, mask=mask: bytes(
            byte ^ mask >> 8 * n & 0xFF for n, byte in enumerate(frame)
        )
        rig.faults.once(Fault.GARBLED_REPLY)
        rig.run(1 + 5 * (place % 2))
    assert rig.faults.struck[Fault.GARBLED_REPLY] == 80
    assert {each.topic for each in rig.messages[before:]} == {"bus2mqtt/bridge/health"}
    assert rig.writes() == []


@pytest.mark.parametrize(
    ("garbled", "states"), [(b">+12.000", ["10"]), (b">+10.500", ["10", "10.5", "10"])]
)
def test_without_checksum_a_large_analog_step_needs_a_second_read(build, garbled, states):
    rig = build(dialect=ASCII, plant=wj30("ai0"))
    rig["plant/ai0"] = 10
    rig.start().faults.flip_a_bit = lambda frame: garbled + b"\r"
    rig.faults.once(Fault.GARBLED_REPLY)
    rig.run(3)
    assert rig.states("plant/ai0") == states


def test_without_checksum_a_garbled_write_is_found_out(start):
    rig = start(dialect=ASCII, dim=wj33("ao0"))
    rig.faults.flip_a_bit = lambda frame: frame.replace(b"+04", b"+06")
    rig.faults.once(Fault.GARBLED_REQUEST, is_write)
    rig.command("dim/ao0", 4)
    assert float(rig.state("dim/ao0")) == pytest.approx(rig["dim/ao0"], abs=0.002)


def test_a_babbling_line_takes_devices_offline_until_it_stops(start, each_dialect):
    rig = start(io=wj60())
    for n in range(4000):
        rig.port.inject(b"U", after=n / 1000)
    rig.until(lambda: not rig.is_online("io"), 4)
    rig.until(lambda: rig.is_online("io"))
    assert rig.states("io/di0") == ["OFF"]


def test_a_command_for_an_offline_module_is_refused_and_never_sent(start, each_dialect):
    rig = start(io=wj60())
    rig.devices["io"].power_off()
    rig.until(lambda: not rig.is_online("io"))
    rig.send("io/do0", "ON")
    assert rig.last("io/do0/error") == {"error": "io is offline", "payload": "ON"}
    rig.devices["io"].power_on()
    rig.run(15)
    assert rig.is_online("io")
    assert rig.writes() == []


def test_after_a_failed_write_even_an_unchanged_reading_counts(start, each_dialect):
    rig = start(io=wj60("do0: {auto_off: 10s}"))
    rig.faults.rates = {Fault.REFUSED: 1}
    rig.send("io/do0", "ON")
    rig.until(lambda: rig.errors("io/do0"))
    rig.faults.rates, failed_at = {}, rig.now
    rig.run(20)
    assert rig.writes(failed_at) == []  # it was found off, so its timer was called off


def test_a_silent_module_gets_one_line_of_advice(build, each_dialect, caplog):
    rig = build(io=wj60())
    rig.devices["io"].power_off()
    rig.start().run(120)
    (record,) = [each for each in caplog.records if each.levelno >= logging.WARNING]
    assert "power, the A and B wires, its address (1), baud rate" in record.getMessage()


def test_an_unplugged_port_is_closed_at_once_and_leaves_other_buses_alone(start, each_dialect):
    slow = wj60("do0") + ", bus: one, poll: {outputs: 1h}"
    rig = start(buses="{id: one, port: a}, {id: two, port: b}", a=slow, b=wj60() + ", bus: two")
    rig.ports["one"].plugged = False
    assert rig.until(lambda: not rig.ports["one"].is_open) < 0.11
    rig.command("b/do0", "ON", 0.05)
    assert (rig.state("b/do0"), rig.is_online("a")) == ("ON", False)
    assert "bus one is not open" in rig.bridge.health.verdict(True)
    rig.ports["one"].plugged = True
    rig.until(lambda: rig.is_online("a"), 2)
    assert rig.all("b/availability") == ["online"]
    assert rig.bridge.health.verdict(True) == "healthy"

"""Devices that are slow, need rest, take only short reads or have their own framing."""

import json
import struct
from itertools import pairwise

import pytest
from pytest import approx

from bridge.cli.main import main
from bridge.simulator.device import HOLDING
from bridge.simulator.faults import Fault
from tests.support.houses import meter, wj60

SWITCH = "model: modbus, channels: {k: {table: holding, register: 0, bit: 3, type: switch}}"


def sent_to(rig, address, since=0):
    return [time for time, frame in rig.port.sent if frame[0] == address and time >= since]


def timeouts(rig, device):
    return rig.health()["devices"][device]["timeouts"]


def test_an_sdm120_gets_its_rest_and_others_use_the_line_meanwhile(build):
    rig = build(io=wj60("di0"), mains="model: sdm120")
    rig.port.wire.uarts["mains"].rest, rig["mains/total_energy"] = 0.1, 7
    rig.start().run(11)
    assert (timeouts(rig, "mains"), rig.state("mains/total_energy")) == (0, "7")
    assert max(b - a for a, b in pairwise(sent_to(rig, 1))) < 0.1


def test_the_gap_holds_within_a_read_before_write_and_delays_it_no_further(build):
    rig = build(it=SWITCH + ", gap: 130ms")
    rig.port.wire.uarts["it"].rest = 0.13
    rig.start().send("it/k", "ON")
    assert rig.until(lambda: rig["it/k"]) < 3 * 0.13 + 0.08
    rig.run(1)
    assert (timeouts(rig, "it"), rig.states("it/k")) == (0, ["OFF", "ON"])


@pytest.mark.parametrize("duration", [1.0, 1.15, 1.3])
def test_a_device_is_not_resting_when_its_own_pulse_ends(start, duration):
    rig = start(io=wj60(f"di0, do0: {{type: pulse, duration: {duration}}}") + ", gap: 400ms")
    rig.command("io/do0", "PRESS", 3)
    on, off = rig.truth.times("io/do0")
    assert off - on == approx(duration, abs=0.05)


def test_the_log_names_the_gap_that_a_device_lacks(build, caplog):
    rig = build(it=meter(1))
    rig.port.wire.uarts["it"].rest = 0.1
    rig.start().run(5)
    assert "`gap`" in caplog.text


def read_lengths(rig, seconds=3):
    began = rig.now
    rig.run(seconds)
    return {struct.unpack(">HH", frame[2:6]) for frame in rig.frames(began)}


def test_longest_read_splits_no_value(start):
    rig = start(it=meter(5, "format: uint32", step=2) + ", longest_read: 5")
    assert read_lengths(rig) == {(0, 4), (4, 4), (8, 2)}


@pytest.mark.parametrize("manner", ["ignores", "refuses"])
def test_a_limit_is_found_once_and_kept_through_an_outage(build, manner):
    rig = build(it=meter(60))
    device, rig["it/r59"] = rig.devices["it"], 9
    if manner == "ignores":
        device.longest_read = 20
    else:
        device.most_registers = 20
    rig.start()
    assert (rig.all("it/availability"), rig.states("it/r59")) == (["online"], ["9"])
    device.power_off()
    rig.until(lambda: not rig.is_online("it"))
    device.power_on()
    began = rig.now
    rig.until(lambda: rig.is_online("it"))
    assert max(frame[5] for frame in rig.frames(began)) == 15
    assert read_lengths(rig) == {(0, 15), (15, 15), (30, 15), (45, 15)}


@pytest.mark.parametrize("delay", [0.15, 0.49])
def test_another_makers_device_may_be_slow_without_a_key(build, delay):
    rig = build(it=meter(2))
    rig.port.wire.uarts["it"].turnaround = delay
    rig.start().run(5)
    assert (rig.is_online("it/r1"), timeouts(rig, "it")) == (True, 0)


def test_a_still_slower_one_is_told_of_timeout(build, caplog):
    rig = build(it=meter(2))
    rig.port.wire.uarts["it"].turnaround = 3
    rig.start()
    assert "over 500 ms to answer, raise its `timeout`" in caplog.text


@pytest.mark.parametrize("was_alive", [False, True])
def test_a_dead_one_takes_little_of_the_line_and_is_found_again(build, was_alive):
    rig = build(io=wj60("di0"), it=meter(2))
    rig.devices["it"].powered = was_alive
    rig.start().devices["it"].power_off()
    rig.run(15)
    began = rig.now
    rig.run(34)
    pauses = [b - a for a, b in pairwise(sent_to(rig, 1, began)) if b - a > 0.06]
    assert sum(pauses) / 34 < (0.04 if was_alive else 0.07)
    rig.devices["it"].power_on()
    rig.until(lambda: rig.is_online("it"), within=10)


def test_one_that_comes_back_slower_is_found_too(start):
    rig = start(it=meter(1))
    rig.devices["it"].power_off()
    rig.run(20)
    rig.port.wire.uarts["it"].turnaround = 0.4
    rig.devices["it"].power_on()
    rig.until(lambda: rig.is_online("it"), within=35)


def test_the_longer_default_does_not_run_into_a_timed_end(start):
    board = "model: waveshare-relay-d, channels: [di0]"
    rig = start(io=wj60("do0: {type: pulse, duration: 1s}"), board=board)
    rig.command("io/do0", "PRESS", 0.7)
    rig.devices["board"].power_off()
    rig.run(2)
    on, off = rig.truth.times("io/do0")
    assert off - on == approx(1, abs=0.05)


OWN_FRAMING = {"io": wj60(), "it": meter(40) + ", baudrate: 2400, parity: even, stopbits: 2"}


def test_devices_with_their_own_framing_share_a_line(start):
    rig = start(buses="{port: main, baudrate: 38400}", **OWN_FRAMING)
    rig["it/r39"] = 5
    rig.command("io/do0", "ON", 2)
    assert (rig.state("io/do0"), rig.state("it/r39")) == ("ON", "5")
    assert (timeouts(rig, "io"), timeouts(rig, "it"), rig.port.connections) == (0, 0, 1)


def test_check_forecasts_with_each_devices_own_framing(start, capsys):
    rig = start(buses="{port: main, baudrate: 38400}", **OWN_FRAMING)
    main(["check", str(rig.config.path), "--json"])
    (predicted,) = json.loads(capsys.readouterr().out)["buses"]
    rig.until(lambda: len(rig.on("bridge/health")) == 3, 21)
    measured = rig.last("bridge/health")["buses"]["main"]["load_percent"]
    assert predicted["load_percent"] == approx(measured, rel=0.2)


@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize(("first", "count"), [(768, 17), (1000, 24)])
@pytest.mark.parametrize("as_block", [False, True])
def test_a_read_of_coils_that_looks_like_its_own_reply(build, echo, first, count, as_block):
    block = f", blocks: [{{table: coil, register: {first}, count: {count}}}]"
    rig = build(it=meter(count, table="coil", first=first) + block * as_block)
    rig.faults.echo, rig[f"it/r{first + 1}"] = echo, True
    rig.start().run(1)
    assert [n for n in range(count) if rig.states(f"it/r{first + n}") != ["OFF"]] == [1]
    assert timeouts(rig, "it") == 0
    rig.devices["it"].power_off()  # and the echo alone is no reply
    rig.until(lambda: not rig.is_online("it"))
    assert rig.states(f"it/r{first + 1}") == ["ON"]


@pytest.mark.parametrize("echo", [False, True])
def test_a_reply_that_begins_with_its_request(build, echo):
    rig = build(io=wj60("do0"), it=meter(1, "format: uint32", first=0x400) + ", address: 2")
    rig.faults.echo, rig.faults.rates = echo, {Fault.STRAY_BYTES: echo}
    rig.start()
    request = next(frame for frame in rig.frames() if frame[0] == 2)
    value = int.from_bytes(request[3:7])
    rig.devices["it"].tables[HOLDING][0x401].put(value)
    rig.run(2)
    assert (rig.states("it/r1024"), timeouts(rig, "it")) == (["0", str(value)], 0)

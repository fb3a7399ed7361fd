"""Devices that answer late, or act late. The device here is apart from the simulator's."""

import random
import struct

import pytest
from pymodbus.framer import FramerRTU
from pytest import approx

from tests.other_makers.test_behaviour import device, register

BUSES = pytest.mark.parametrize(
    "port", ["main", "'tcp://127.0.0.1:502'"], ids=["serial", "gateway"]
)
SWITCH = register(0, "type: switch", "coil")


class Late:
    """It works through its requests in order, and its reads show a write after `lag`."""

    def __init__(self, rig, lag=0, code=None, **values):
        self.rig, self.lag, self.code = rig, lag, code
        self.delay = lambda: 0.01
        self.loses = lambda frame: frame[0] != 1
        self.writes = [(0, int(name[1:]), value) for name, value in values.items()]
        self._free_at = 0
        rig.port.wire.deliver = self._deliver
        rig.start().run(2)

    def value(self, number, lag=0):
        shown = (v for time, n, v in self.writes if n == number and time + lag <= self.rig.now)
        return [0, *shown][-1]

    def lose_one(self, is_write):
        left = [True]
        self.loses = lambda frame: (frame[1] > 4) == is_write and left and left.pop()

    def _deliver(self, frame):
        if self.loses(frame):
            return []
        function, first, argument = struct.unpack(">BHH", frame[1:6])
        if function > 4:
            self.writes.append((self.rig.now, first, bool(argument) if function == 5 else argument))
            body = bytes([1, function | 0x80, self.code]) if self.code else frame[:6]
        else:
            data = self.value(first, self.lag).to_bytes(1 if function < 3 else 2)
            body = bytes([1, function, len(data)]) + data
        self._free_at = max(self._free_at, self.rig.now) + self.delay()
        return [(self._free_at - self.rig.now, body + FramerRTU.compute_CRC(body).to_bytes(2))]


@BUSES
@pytest.mark.parametrize(
    "delays", [[0.55], [0.15] * 20 + [0.7], [0.05, 0.15, 0.4, 0.9], [0.3] * 9 + [2]]
)
def test_no_channel_is_given_anothers_late_reply(build, port, delays):
    rig = build(buses=f"{{port: {port}}}", it=device(*(register(n) for n in (0, 100, 200))))
    it, chance = Late(rig, r0=1, r100=2, r200=3), random.Random(1)
    it.delay = lambda: chance.choice(delays)
    rig.run(300)
    assert [set(rig.states(f"it/r{n}")) - {"None"} for n in (0, 100, 200)] == [{"1"}, {"2"}, {"3"}]
    it.delay = lambda: 0.01
    it.writes.append((0, 100, 9))
    rig.until(lambda: rig.state("it/r100") == "9", 40)


@pytest.mark.parametrize(("settle", "code"), [(", settle: 1500ms", None), ("", 5)])
class TestWhileAWriteDoesNotShowYet:
    def test_another_bit_does_not_undo_it(self, build, settle, code):
        bits = (
            f"b{n}: {{table: holding, register: 1, bit: {n}, type: switch{settle}}}" for n in (0, 1)
        )
        rig = build(it=device(*bits))
        it = Late(rig, 1, code, r1=3)
        rig.command("it/b0", "OFF", 0.3)
        rig.command("it/b1", "OFF", 10)
        assert [value for _, _, value in it.writes] == [3, 2, 0]

    def test_no_read_confirms_an_off_that_was_lost(self, build, settle, code):
        rig = build(it=device(register(0, f"type: switch{settle}", "coil")))
        it = Late(rig, 1, code)
        rig.command("it/r0", "ON", 0.2)
        it.lose_one(is_write=True)
        rig.send("it/r0", "OFF")
        rig.until(lambda: not it.value(0), 1)
        rig.run(10)
        assert rig.state("it/r0") == "OFF"


def test_an_on_that_was_accepted_and_acts_too_late_is_undone(build):
    rig = build(it=device(SWITCH))
    it = Late(rig, 2.5, 5)
    rig.command("it/r0", "ON", 20)
    assert (len(rig.errors("it/r0")), it.value(0), rig.state("it/r0")) == (1, False, "OFF")


def test_a_long_settle_gives_an_accepted_write_its_time(build):
    rig = build(it=device(register(0, "type: switch, settle: 4s", "coil")))
    Late(rig, 3, 5)
    rig.command("it/r0", "ON", 20)
    assert (rig.errors("it/r0"), rig.states("it/r0")) == ([], ["OFF", "ON"])


def test_a_trigger_that_was_accepted_has_happened(build):
    rig = build(it=device(register(0, "type: pulse", "coil")))
    it = Late(rig, 60, 5)
    rig.command("it/r0", "PRESS", 3)
    assert (rig.errors("it/r0"), [value for _, _, value in it.writes]) == ([], [True, False])


def test_a_trigger_on_a_bit_survives_losing_the_read_before_it(build):
    rig = build(it=device(register(1, "type: pulse, bit: 0")))
    it = Late(rig)
    it.lose_one(is_write=False)
    rig.command("it/r1", "PRESS", 5)
    assert (rig.errors("it/r1"), [value for _, _, value in it.writes]) == ([], [1, 0])


def test_a_command_survives_a_second_of_silence_behind_a_gateway(build):
    rig = build(buses="{port: 'tcp://127.0.0.1:502'}", it=device(SWITCH))
    it = Late(rig)
    back_at, it.loses = rig.now + 1.2, lambda _: rig.now < back_at
    rig.command("it/r0", "ON", 5)
    assert (rig.errors("it/r0"), it.value(0)) == ([], True)


def test_a_dead_neighbour_does_not_cost_the_connection(build):
    timed = register(0, "type: switch, auto_off: 7s, poll: 30s", "coil")
    buses = "{port: 'tcp://127.0.0.1:502', warm_up: 3s}"
    rig = build(buses=buses, it=device(timed), dead=device(register(0)))
    it = Late(rig)
    rig.run(30)
    connections = rig.port.connections
    for n in range(10):
        rig.command("it/r0", "ON", 15 + 0.37 * n)
        assert it.writes[-1][0] - it.writes[-2][0] == approx(7, abs=0.1)
    assert rig.port.connections == connections

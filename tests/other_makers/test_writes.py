"""Outputs that are not read as they are written."""

import json

import pytest
from pytest import approx

from bridge.simulator.device import HOLDING
from bridge.simulator.faults import Fault
from bridge.spec.problems import ConfigError
from tests.other_makers.test_behaviour import device, reads, register
from tests.support.rig import is_write

WORDS = "type: light, write_on: 0x0100, write_off: 0x0200"
SPEED = "type: select, options: {1: Low, 2: Très haut, 5: '10'}"


def sent(rig):
    return [frame[1:6].hex(" ") for frame in rig.writes()]


class TestATrigger:
    @pytest.fixture
    def rig(self, start):
        rig = start(it=device(register(3, "type: pulse, poll: 1s", "coil")))
        rig.devices["it"].clears_itself.add("r3")
        return rig

    def test_it_fires_once_after_a_lost_poll(self, rig):
        rig.faults.once(Fault.LOST_REPLY)
        rig.until(lambda: rig.is_wary)
        rig.command("it/r3", "PRESS", 10)
        assert (rig.truth.values("it/r3"), rig.errors("it/r3")) == ([True, False], [])

    @pytest.mark.parametrize("fault", [Fault.LOST_REPLY, Fault.GARBLED_REPLY, Fault.LOST_REQUEST])
    def test_without_a_sound_reply_it_is_not_sent_again(self, rig, fault):
        rig.faults.once(fault, is_write)
        rig.command("it/r3", "PRESS", 10)
        assert sent(rig).count("05 00 03 ff 00") == 1
        assert rig.errors("it/r3") == ["it did not confirm it; whether it happened is unknown"]

    def test_nor_after_a_device_failure(self, rig):
        rig.devices["it"].write_exception = 4
        rig.command("it/r3", "PRESS", 10)
        assert sent(rig) == ["05 00 03 ff 00"]


def test_an_odd_reply_is_settled_by_reading(start):
    """Some relay boards acknowledge a write with another value than they were sent."""
    rig = start(it=device(register(0, "type: switch", "coil")))
    board = rig.devices["it"]
    execute = board._execute
    board._execute = lambda code, data: execute(code, data).replace(b"\xff\0", b"\0\1")
    rig.command("it/r0", "ON", 3)
    assert (len(rig.writes()), rig.state("it/r0"), rig.errors("it/r0")) == (1, "ON", [])


def test_command_words(start):
    rig = start(it=device(register(1, WORDS)))
    for payload in ("ON", "OFF"):
        rig.command("it/r1", payload, 6)
    assert sent(rig) == ["06 00 01 01 00", "06 00 01 02 00"]
    assert (rig.states("it/r1"), rig.truth.values("it/r1")) == (["OFF", "ON", "OFF"], [True, False])


@pytest.mark.parametrize(("word", "state"), [(7, "ON"), (9, "OFF"), (1, "None"), (0, "None")])
def test_only_the_declared_words_are_a_state(build, word, state):
    rig = build(it=device(register(1, "read_on: 7, read_off: 9")))
    rig.devices["it"].tables[HOLDING][1].put(word)
    assert rig.start().state("it/r1") == state


def test_a_state_that_is_read_elsewhere(start):
    lamp = register(0, "type: light, state: {table: coil, register: 512}", "coil")
    flow = register(4, "type: number, max: 90, factor: 0.1, state: {table: input, register: 8}")
    rig = start(it=device(lamp, flow))
    rig.send("it/r0", "ON")
    rig.command("it/r4", 21.5)
    assert reads(rig, 6) == [(1, 512, 1), (4, 8, 1)]
    assert sent(rig) == ["05 00 00 ff 00", "06 00 04 00 d7"]
    rig.devices["it"].power_cycle()
    rig.run(8)
    assert (rig.states("it/r0"), rig.states("it/r4")) == (["OFF", "ON", "OFF"], ["0", "21.5", "0"])


@pytest.mark.parametrize("others", [[], [register(7)]], ids=["alone", "beside a sensor"])
class TestAStateThatCannotBeRead:
    @pytest.fixture
    def house(self, start, others):
        return lambda more: start(it=device(register(0, f"state: none, {more}"), *others))

    def test_it_is_the_last_write_that_was_acknowledged(self, house):
        rig = house("type: number, max: 10")
        rig.command("it/r0", 4, 20)
        rig.devices["it"].write_exception = 3
        rig.command("it/r0", 5, 20)
        assert (rig.states("it/r0"), len(rig.errors("it/r0"))) == (["None", "4"], 1)
        assert rig.is_online("it")
        assert rig.is_online("it/r0")
        assert (3, 0, 1) not in reads(rig, 10)

    def test_a_lost_frame_is_sent_again(self, house):
        rig = house("type: switch")
        rig.faults.once(Fault.LOST_REQUEST, is_write)
        rig.command("it/r0", "ON", 2)
        assert (rig.states("it/r0"), rig["it/r0"]) == (["None", "ON"], True)

    def test_after_a_write_without_an_answer_it_is_unknown(self, house):
        rig = house("type: number, max: 10")
        rig.command("it/r0", 4)
        for _ in range(9):
            rig.faults.once(Fault.LOST_REPLY, is_write)
        rig.command("it/r0", 5, 10)
        assert rig.states("it/r0") == ["None", "4", "None"]

    def test_its_timer_ends_it_and_restore_writes_it_once(self, house):
        rig = house("type: switch, auto_off: 5s, restore: true")
        rig.command("it/r0", "ON", 6)
        rig.stop()
        rig.start().run(30)
        assert (rig.truth.values("it/r0"), len(rig.writes())) == ([True, False], 3)


@pytest.mark.parametrize("echo", [False, True])
def test_a_device_that_ignores_every_read_is_still_written_to(build, echo):
    rig = build(it=device(register(0, "type: switch, state: none")))
    it, rig.faults.echo = rig.devices["it"], echo
    it.answer = lambda frame: it.answer_modbus(frame, 1) if is_write(frame) else None
    rig.start().command("it/r0", "ON")
    it.power_off()
    rig.command("it/r0", "OFF", 10)
    assert (rig.states("it/r0"), len(rig.errors("it/r0"))) == (["None", "ON", "None"], 1)


class TestAWriteThatShowsLate:
    @pytest.fixture
    def rig(self, start):
        keys = "type: number, max: 60, settle: 1500ms, restore: true, poll: 200ms"
        return start(it=device(register(5, keys), register(6, "poll: 200ms")))

    @pytest.mark.parametrize("fault", [None, Fault.LOST_REPLY])
    def test_it_does_not_flicker_and_is_written_once(self, rig, fault):
        if fault:
            rig.faults.once(fault, is_write)
        rig.command("it/r5", 45, 10)
        assert (rig.states("it/r5"), len(rig.writes()), rig.errors("it/r5")) == (["0", "45"], 1, [])

    def test_its_neighbours_are_read_meanwhile(self, rig):
        rig.command("it/r5", 45, 0.1)
        rig["it/r6"] = 3
        assert rig.until(lambda: rig.state("it/r6") == "3") < 0.3

    def test_one_that_never_shows_is_found_out(self, start):
        rig = start(it=device(register(5, "type: number, max: 60, settle: 1500ms, poll: 1h")))
        rig.command("it/r5", 45, 0.1)
        rig.devices["it"].boot()
        assert rig.until(lambda: rig.state("it/r5") == "0") == approx(1.5, abs=0.2)


class TestASelect:
    def test_its_state_and_its_command_are_words(self, start):
        rig = start(it=device(register(8, SPEED)))
        for payload in ("Très haut", "low", json.dumps({"value": "TRÈS HAUT"}), "10", "2", "ON"):
            rig.command("it/r8", payload)
        assert rig.truth.values("it/r8") == [2, 1, 2, 5]
        assert rig.states("it/r8") == ["None", "Très haut", "Low", "Très haut", "10"]
        assert rig.errors("it/r8") == ["expected one of Low, Très haut, 10"] * 2

    def test_it_is_restored_and_made_safe(self, start):
        rig = start(it=device(register(8, SPEED + ", restore: true, failsafe: low")))
        rig.command("it/r8", "10")
        rig.devices["it"].power_cycle()
        rig.until(lambda: rig["it/r8"] == 5)
        rig.stop()
        assert rig["it/r8"] == 1


@pytest.mark.parametrize(
    ("channel", "says"),
    [
        (register(0, "type: select"), "name its values"),
        (register(0, "type: select, options: {70000: Big}"), "it never reads 70000"),
        (register(0, SPEED + ", failsafe: Loww"), "Low"),
        (register(0, SPEED + ", factor: 2"), "they name whole raw numbers"),
        (register(0, WORDS, "coil"), "a single bit is only 1 or 0"),
        (register(0, "type: switch, write_on: 0"), "on and off are both 0"),
        (register(0, "type: switch, write_on: 70000"), "holds 0 to 65535"),
        (register(0, "write_on: 5"), "give it `type: switch`"),
        (register(0, "state: none"), "is for an output"),
        (register(0, "type: switch, state: nowhere"), "write `none`, or a place"),
        (register(0, "type: switch, state: {table: coil}"), "`state` has no `register`"),
        (register(0, "type: switch, bit: 3, state: none"), "must be read to be kept"),
        (register(0, "type: fan, max: 9, state: {table: coil, register: 0}"), "needs a number"),
        (register(0, "type: switch, state: none, settle: 1s"), "nothing is read"),
        (
            register(0, "type: cover, close: r1, travel_time: 9s, settle: 1s", "coil")
            + f", {register(1, 'type: switch', 'coil')}",
            "must be read as they are",
        ),
    ],
)
def test_mistakes(build, channel, says):
    with pytest.raises(ConfigError, match=says):
        build(it=device(channel))

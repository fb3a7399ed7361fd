"""A request fails when its module refuses it, or is silent or busy for 2 s; and changes nothing."""

import json

import pytest
from pytest import approx

from bridge.simulator.faults import Fault
from tests.entities.test_obligations import TROUBLES, go_away, trouble_with
from tests.support.houses import wj30, wj33, wj60

GATE = wj60("do0: {type: pulse}, do1, do2: {type: cover, close: do3, travel_time: 9s}")


def test_time_in_our_own_queue_does_not_count(start, each_dialect):
    rig = start(buses="{port: main, baudrate: 4800}", **{f"dim{n}": wj33() for n in range(10)})
    refs = [channel.ref for channel in rig.config.channels if channel.id != "ao7"]
    for volts in (5, 0):
        for ref in refs:
            rig.send(ref, volts)
        assert rig.until(lambda: all(abs(rig[ref] - volts) < 0.01 for ref in refs)) > 2  # noqa: B023
    assert not any(map(rig.errors, refs))


@TROUBLES
@pytest.mark.parametrize(("seconds", "lands"), [(0.5, True), (1.6, True), (2.2, False), (9, False)])
@pytest.mark.parametrize(
    ("ref", "payload"), [("io/do0", "PRESS"), ("io/do1", "ON"), ("io/do2", "OPEN")]
)
def test_a_module_has_two_seconds(start, trouble, seconds, lands, ref, payload):
    rig = start(io=GATE)
    rig.run(1)
    trouble_with(rig, "io", trouble)
    rig.command(ref, payload, seconds)
    trouble_with(rig, "io", trouble, False)
    rig.run(20)
    assert (rig.truth.moved_outputs, len(rig.errors(ref))) == ({ref} if lands else set(), not lands)


def test_those_behind_it_do_not_get_two_seconds_each(start):
    rig = start(dim=wj33())
    rig.devices["dim"].write_exception = 6
    for n in range(8):
        rig.send(f"dim/ao{n}", n + 1)
    rig.run(2.3)
    assert [len(rig.errors(f"dim/ao{n}")) for n in range(8)] == [1] * 8


def test_a_fades_steps_do_not_start_the_two_seconds_anew(start):
    rig = start(dim=wj33("ao0: {type: light}"))
    rig.command("dim/ao0", json.dumps({"state": "ON", "transition": 20}), 1)
    rig.devices["dim"].busy = True
    assert rig.until(lambda: rig.errors("dim/ao0")) == approx(2.1, abs=0.2)


def test_a_definite_refusal_is_final(start):
    rig = start(io=wj60())
    rig.devices["io"].write_exception = 2
    rig.command("io/do0", "ON", 0.1)
    assert len(rig.writes()) == len(rig.errors("io/do0")) == 1


class TestASlowDeadNeighbour:
    @pytest.fixture
    def rig(self, start):
        rig = start(io=GATE.replace("pulse", "pulse, duration: 1s"), dead=wj60() + ", timeout: 3s")
        rig.devices["dead"].power_off()
        rig.until(lambda: not rig.is_online("dead"), 20)
        return rig

    def test_it_costs_no_command(self, rig):
        for n in range(12):
            rig.command("io/do1", "TOGGLE", 4.3)
            assert rig["io/do1"] == (n % 2 == 0)
        assert rig.errors("io/do1") == []

    def test_it_runs_into_no_timed_end(self, rig):
        for _ in range(20):
            rig.command("io/do0", "PRESS", 5.3)
        times = rig.truth.times("io/do0")
        lengths = [off - on for on, off in zip(times[::2], times[1::2], strict=True)]
        assert lengths == approx([1] * 20, abs=0.06)

    @pytest.mark.parametrize("hiccup", ["lost reply", "busy"])
    def test_nor_into_one_that_meets_a_hiccup(self, rig, hiccup):
        for _ in range(10):
            rig.send("io/do0", "PRESS")
            rig.until(lambda: rig["io/do0"])
            rig.run(0.98)
            rig.devices["io"].busy = hiccup == "busy"
            if hiccup == "lost reply":
                rig.faults.once(Fault.LOST_REQUEST)
            rig.run(0.1)
            rig.devices["io"].busy = False
            assert rig.until(lambda: not rig["io/do0"]) < 0.5
            rig.run(4.3)

    def test_it_is_still_found(self, rig):
        rig.command("io/do2", "OPEN")
        rig.devices["dead"].power_on()
        rig.until(lambda: rig.is_online("dead"), 15)


def test_a_timer_that_is_renewed_for_ever_starves_no_slow_neighbour(start):
    rig = start(io=wj60("do0: {auto_off: 2s}"), slow=wj30("ai0", "0-10V") + ", timeout: 3s")
    rig["slow/ai0"] = 7
    for _ in range(8):
        rig.command("io/do0", "ON", 1)
    assert rig.state("slow/ai0") == "7"


@pytest.mark.parametrize("fault", ["connected", "busy", "write_exception"])
@pytest.mark.parametrize("restart", [False, True])
def test_a_failed_command_leaves_what_restore_holds(start, fault, restart):
    rig = start(dim=wj33("ao0: {restore: true}"))
    rig.command("dim/ao0", 6, 3)
    device, before = rig.devices["dim"], getattr(rig.devices["dim"], fault)
    setattr(device, fault, {"connected": False, "busy": True}.get(fault, 4))
    rig.command("dim/ao0", 0, 10)
    setattr(device, fault, before)
    device.power_cycle()
    if restart:
        rig.crash()
        rig.start()
    rig.until(lambda: rig["dim/ao0"] == 6)
    assert len(rig.errors("dim/ao0")) == 1


def test_an_on_that_was_obeyed_and_reported_as_failed_is_undone(start, each_dialect):
    rig = start(io=wj60("do0"))
    rig.faults.rates = {Fault.LOST_REPLY: 1}
    rig.command("io/do0", "ON", 30)
    rig.faults.rates = {}
    rig.run(10)
    assert (rig.truth.values("io/do0"), len(rig.errors("io/do0"))) == ([True, False], 1)


def test_an_on_that_is_under_way_renews_the_time(start):
    rig = start(io=wj60("do0: {auto_off: 5s}"))
    rig.command("io/do0", "ON", 4.5)
    rig.devices["io"].busy = True
    rig.command("io/do0", "ON", 1)
    rig.devices["io"].busy = False
    assert rig.until(lambda: not rig["io/do0"]) == approx(5, abs=0.2)


def test_one_that_fails_does_not(start):
    rig = start(io=wj60("do0: {auto_off: 5s}"))
    rig.command("io/do0", "ON", 3)
    rig.devices["io"].write_exception = 3
    rig.command("io/do0", "ON", 1)
    rig.devices["io"].write_exception = None
    assert rig.until(lambda: not rig["io/do0"]) == approx(1, abs=0.1)


class TestAfterAStandstill:
    @pytest.mark.parametrize("waits_in", ["the socket", "the queue", "the loop"])
    @pytest.mark.parametrize(
        ("ref", "payload"), [("io/do0", "PRESS"), ("io/do1", "ON"), ("io/do2", "OPEN")]
    )
    def test_what_waited_switches_nothing_on(self, start, waits_in, ref, payload):
        rig = start(io=GATE)
        rig.run(1)
        if waits_in == "the queue":
            rig.send(ref, payload)
        elif waits_in == "the loop":
            rig.loop.post(rig.send, ref, payload)
        rig.broker_is_frozen = True  # its answer is behind the command
        rig.stand_still(18)
        rig.run(0.2)
        if waits_in == "the socket":
            rig.send(ref, payload)
        rig.broker_is_frozen = False
        rig.run(10)
        assert rig.truth.moved_outputs == set()
        assert rig.errors(ref) == ["it waited while the bridge stood still"]
        rig.command(ref, payload)
        assert rig.truth.moved_outputs == {ref}

    def test_an_off_that_waited_is_obeyed(self, start):
        rig = start(io=GATE)
        rig.command("io/do1", "ON")
        rig.stand_still(18)
        rig.loop.post(rig.send, "io/do1", "OFF")
        rig.run(0.5)
        assert not rig["io/do1"]

    def test_a_contacts_on_that_waited_is_dropped(self, start):
        rig = start(sump=wj60("di0: {controls: plant/do0}"), plant=wj60("do0"))
        rig["sump/di0"] = rig.devices["plant"].busy = True
        rig.run(1)
        rig.stand_still(600)
        rig["sump/di0"] = rig.devices["plant"].busy = False
        rig.run(5)
        assert rig.truth.moved_outputs == set()

    def test_a_press_that_ended_meanwhile_toggles_no_dimmer(self, start):
        rig = start(
            io=wj60("di0: {type: button, controls: dim/ao0}"), dim=wj33("ao0: {type: light}")
        )
        rig["io/di0"] = True
        rig.run(0.2)
        rig["io/di0"] = False
        rig.stand_still(18)
        rig.run(5)
        assert rig.writes() == []


class TestATrip:
    @pytest.fixture
    def rig(self, start):
        rig = start(io=wj60("do0: {restore: true, poll: 200ms}"))
        rig.command("io/do0", "ON")
        return rig

    @staticmethod
    def put_back(rig, times, holding=0.4):
        """How often."""
        before = rig.truth.values("io/do0").count(True)
        for _ in range(times):
            rig.devices["io"].drive("do0", False)
            rig.run(0.3 + holding)
        return rig.truth.values("io/do0").count(True) - before

    def test_it_is_undone_three_times_and_reported(self, rig):
        assert self.put_back(rig, 50) == 3
        assert (len(rig.errors("io/do0")), rig.state("io/do0")) == (1, "OFF")

    def test_a_minute_of_holding_starts_the_count_again(self, rig):
        assert self.put_back(rig, 5, holding=60) == 5
        assert self.put_back(rig, 5, holding=55) == 3

    def test_a_module_that_is_too_busy_to_be_read_has_not_tripped(self, rig):
        began = rig.now
        for is_busy in (True, False) * 4:
            rig.devices["io"].busy = is_busy
            rig.run(10)
        assert (rig.writes(began), rig.errors("io/do0")) == ([], [])

    def test_a_command_starts_the_count_again(self, rig):
        self.put_back(rig, 5)
        rig.command("io/do0", "ON")
        assert self.put_back(rig, 5) == 3

    def test_so_does_an_outage(self, rig):
        self.put_back(rig, 5)
        go_away(rig, "io")
        rig.devices["io"].connected = True
        rig.until(lambda: rig["io/do0"])
        rig.run(0.4)
        assert self.put_back(rig, 5) == 2

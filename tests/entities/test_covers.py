import random

import pytest
from pytest import approx

from bridge.simulator.faults import Fault
from tests.support.houses import wj30, wj60

BLIND = "do0: {type: cover, close: do1, travel_time: 20s}"


@pytest.fixture
def closed(start):
    rig = start(io=wj60(BLIND))
    rig.command("io/do0", "CLOSE", 25)
    rig.truth.changes.clear()
    return rig


def runs(rig, ref):
    times = rig.truth.times(ref)
    return [off - on for on, off in zip(times[::2], times[1::2], strict=True)]


def test_its_position_is_unknown_until_it_has_reached_an_end(start):
    rig = start(io=wj60(BLIND))
    assert rig.state("io/do0") == {"state": "stopped", "position": None}
    rig.command("io/do0", 30, 40)
    assert (runs(rig, "io/do1"), runs(rig, "io/do0")) == (
        [approx(23, abs=0.1)],
        [approx(6, abs=0.1)],
    )
    assert rig.state("io/do0") == {"state": "open", "position": 30}


def test_positions_follow_from_travel_time(closed, each_dialect):
    closed.command("io/do0", 75, 8)
    assert closed.state("io/do0") == {"state": "opening", "position": approx(35, abs=5)}
    closed.run(10)
    closed.command("io/do0", 50, 10)
    assert runs(closed, "io/do0") + runs(closed, "io/do1") == approx([15, 5], abs=0.15)
    assert closed.state("io/do0") == {"state": "open", "position": 50}


def test_it_overruns_at_the_ends(closed):
    closed.command("io/do0", "OPEN", 30)
    closed.command("io/do0", "CLOSE", 30)
    assert runs(closed, "io/do0") + runs(closed, "io/do1") == approx([23, 23], abs=0.1)
    assert closed.state("io/do0") == {"state": "closed", "position": 0}


def test_stop(closed):
    closed.run(1)
    closed.command("io/do0", "OPEN", 10)
    closed.command("io/do0", "stop", 20)
    assert closed.state("io/do0") == {"state": "open", "position": 50}


def test_a_new_target_in_the_same_direction_does_not_stop_the_motor(closed):
    closed.command("io/do0", 40, 5)
    closed.command("io/do0", 60, 15)
    assert runs(closed, "io/do0") == [approx(12, abs=0.1)]


def test_its_position_survives_a_restart_but_not_a_crash_in_mid_run(closed):
    closed.command("io/do0", 40, 15)
    closed.stop()
    assert closed.start().state("io/do0")["position"] == 40
    closed.command("io/do0", "OPEN", 5)
    closed.crash()
    closed.start().run(1)
    assert closed.state("io/do0") == {"state": "stopped", "position": None}


def test_a_power_cut_in_mid_run_loses_the_position_and_starts_nothing(closed):
    closed.command("io/do0", "OPEN", 5)
    closed.devices["io"].power_cycle()
    closed.run(30)
    assert closed.truth.values("io/do0") == [True, False]
    assert closed.state("io/do0") == {"state": "stopped", "position": None}
    assert len(closed.errors("io/do0")) == 1


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("devices", "other"),
    [
        ({"io": wj60("do0: {type: cover, close: do1, travel_time: 2s}, do2, do3, do4")}, "io/do1"),
        ({"io": wj30("do0: {type: cover, close: do1, travel_time: 2s}, do2, do3")}, "io/do1"),
        (
            {"io": wj60("do0: {type: cover, close: far/do0, travel_time: 2s}"), "far": wj60("do7")},
            "far/do0",
        ),
    ],
    ids=["WJ60", "WJ30", "two modules"],
)
def test_the_interlock_holds_under_random_commands_and_faults(
    start, each_dialect, devices, other, seed
):
    rig, chance = start(**devices), random.Random(seed)
    rig.faults.random.seed(seed)
    lost = (Fault.LOST_REPLY, Fault.LOST_REQUEST, Fault.LATE_REPLY, Fault.REFUSED)
    for step in range(250):
        if step % 25 == 0:
            rig.faults.rates = dict.fromkeys(lost, chance.choice([0, 0.02, 0.05, 0.15]))
        if chance.random() < 0.02:
            chance.choice(list(rig.devices.values())).power_cycle()
        for name in chance.sample(["do2", "do3", "do4"], chance.randrange(4)):
            rig.send(f"io/{name}", "TOGGLE")
        payload = chance.choice(["OPEN", "CLOSE", "STOP", chance.randrange(101)])
        rig.command("io/do0", payload, chance.choice([0, 0.01, 0.03, 0.3, 0.52, 0.6, 1, 2]))
    rig.faults.rates = {}
    rig.run(15)
    changes = sorted((*each, ref) for ref in ("io/do0", other) for each in rig.truth.changes[ref])
    assert len(changes) > 20
    free_at = {"io/do0": 0, other: 0}
    for time, is_on, ref in changes:
        opposite = other if ref == "io/do0" else "io/do0"
        assert not is_on or time >= free_at[ref]
        free_at[opposite] = float("inf") if is_on else time + 0.5
    assert not rig["io/do0"]
    assert not rig[other]


@pytest.mark.parametrize("ending", ["CLOSE", "STOP"])
def test_a_restart_between_two_polls_loses_the_position(start, each_dialect, ending):
    rig = start(io=wj60(BLIND) + ", poll: {outputs: 1h}")
    rig.command("io/do0", "OPEN", 25)
    rig.command("io/do0", "CLOSE", 4)
    rig.devices["io"].power_cycle()
    rig.run(2)
    rig.command("io/do0", ending, 25)
    assert {"state": "closed", "position": 0} not in rig.states("io/do0")
    assert rig.state("io/do0") == {"state": "stopped", "position": None}


def test_it_does_not_reverse_at_once_on_a_direction_that_came_on_unseen(closed, each_dialect):
    closed.run(1)
    closed.devices["io"].drive("do1", True)
    closed.command("io/do0", "OPEN", 1)
    assert closed.truth.times("io/do0")[0] - closed.truth.times("io/do1")[1] >= 0.5
    assert closed.state("io/do0") == {"state": "opening", "position": None}


@pytest.mark.parametrize("fault", [Fault.LOST_REQUEST, Fault.LOST_REPLY])
@pytest.mark.parametrize("frame", range(7))
def test_one_lost_frame_does_not_lose_the_position(closed, fault, frame):
    closed.run(1)
    frames = iter(range(99))
    closed.faults.once(fault, lambda _: next(frames) == frame)
    closed.command("io/do0", 20, 10)
    position = closed.state("io/do0")["position"]
    assert position == approx(5 * runs(closed, "io/do0")[0], abs=1.5)
    assert position == approx(20, abs=3)

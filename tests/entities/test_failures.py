"""`restore` and `failsafe`, with one fault at a time."""

import pytest
from pytest import approx

from tests.support.houses import wj33, wj60

KEPT = {
    "io": wj60("do0: {restore: true}, do1"),
    "dim": wj33("ao0: {type: light, restore: true}, ao1: {restore: true}, ao2"),
}
SAFE = {
    "io": wj60("do0: {failsafe: OFF}, do1: {failsafe: ON}, do2"),
    "dim": wj33("ao0: {failsafe: 2}, ao1: {type: light, failsafe: 255, transition: 10s}"),
}
TERMINALS = ("io/do0", "io/do1", "dim/ao0", "dim/ao1", "dim/ao2")


def switch_all_on(rig):
    for ref, payload in zip(TERMINALS, ("ON", "ON", "ON", 6, 6), strict=True):
        rig.command(ref, payload)


def cut_power(rig, seconds):
    for device in rig.devices.values():
        device.power_off()
    rig.run(seconds)
    for device in rig.devices.values():
        device.power_on()


@pytest.mark.parametrize("outage", [0, 60])
def test_restore_after_a_module_lost_power(start, each_dialect, outage):
    rig = start(**KEPT)
    switch_all_on(rig)
    cut_power(rig, outage)
    rig.run(12)
    assert [rig[ref] for ref in TERMINALS] == [True, False, 10, 6, 0]
    assert (rig.state("io/do0"), rig.state("io/do1")) == ("ON", "OFF")


def test_restore_does_not_tire_of_power_cuts_too_short_to_notice(start, each_dialect):
    rig = start(**KEPT)
    switch_all_on(rig)
    for _ in range(6):
        rig.devices["io"].power_cycle()
        rig.until(lambda: rig["io/do0"], 6)
        rig.run(61)
    assert rig.errors("io/do0") == []


def test_restore_after_the_whole_house_lost_power(start, each_dialect):
    rig = start(**KEPT)
    switch_all_on(rig)
    rig.run(3)
    rig.crash()
    cut_power(rig, 60)
    rig.start().run(2)
    assert [rig[ref] for ref in TERMINALS] == [True, False, 10, 6, 0]


def test_restore_writes_nothing_where_nothing_was_lost_or_commanded(build):
    rig = build(**KEPT)
    rig.devices["io"].outputs["do0"] = True
    rig.start().command("dim/ao1", 6)
    rig.stop()
    rig.start().run(10)
    assert len(rig.writes()) == 1


def test_a_refused_command_does_not_change_what_is_restored(start):
    rig = start(**KEPT)
    rig.command("io/do0", "ON")
    rig.devices["io"].power_off()
    rig.until(lambda: not rig.is_online("io"))
    rig.command("io/do0", "OFF")
    rig.devices["io"].power_on()
    rig.run(12)
    assert (rig["io/do0"], rig.errors("io/do0")) == (True, ["io is offline"])


def test_a_timed_output_is_not_restored_after_its_time(start):
    rig = start(io=wj60("do0: {restore: true, auto_off: 10s}"))
    rig.command("io/do0", "ON")
    cut_power(rig, 60)
    rig.run(12)
    assert rig.truth.values("io/do0") == [True, False]


def test_failsafe_after_so_long_without_a_broker(start, each_dialect):
    rig = start(top="failsafe_after: 30s", **SAFE)
    for ref in ("io/do0", "io/do2"):
        rig.command(ref, "ON")
    for _ in range(2):
        rig.bridge.session.connected()
        rig.run(1)
        rig.bridge.session.disconnected()
        rig.run(29.5)
        assert (rig["io/do0"], rig["io/do1"]) == (True, False)
    rig.run(11)
    assert [rig[f"io/do{n}"] for n in range(3)] == [False, True, True]
    assert (rig["dim/ao0"], rig["dim/ao1"]) == (approx(2, abs=0.002), 10)
    rig.bridge.session.connected()
    rig.run(10)
    assert (rig["io/do0"], rig.state("io/do0")) == (False, "OFF")


def test_failsafe_when_the_broker_never_came(build):
    rig = build(**SAFE).start(broker=False)
    assert rig.until(lambda: rig["io/do1"], 61) > 59


def test_failsafe_reaches_a_module_that_was_away_at_the_time(start):
    rig = start(**SAFE)
    rig.bridge.session.disconnected()
    cut_power(rig, 90)
    rig.until(lambda: rig["io/do1"])


def test_failsafe_at_shutdown_takes_no_transition(start, each_dialect):
    rig = start(**SAFE)
    rig.command("io/do0", "ON")
    rig.stop()
    assert [rig[ref] for ref in TERMINALS[:4]] == [False, True, approx(2, abs=0.002), 10]
    assert rig.state("io/do1") == "ON"

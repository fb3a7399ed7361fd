import pytest
from pytest import approx

from bridge.spec.problems import ConfigError
from tests.support.houses import wj60

DOOR = "io/do0"


def lock(options="", more=""):
    return wj60(f"do0: {{type: lock, {options}}}, {more}")


@pytest.mark.parametrize("inverted", [False, True])
def test_it_is_on_while_it_is_unlocked(build, inverted):
    rig = build(io=lock(f"invert: {inverted}"))
    rig.devices["io"].outputs["do0"] = inverted
    rig.start().command(DOOR, "UNLOCK", 60)
    assert rig[DOOR] != inverted
    rig.command(DOOR, "lock")
    assert rig[DOOR] == inverted
    assert rig.states(DOOR) == ["LOCKED", "UNLOCKED", "LOCKED"]


@pytest.mark.parametrize("payload", ["ON", "OFF", "1", "0", "TOGGLE", "OPEN", "true"])
def test_it_takes_no_word_that_could_mean_either(start, payload):
    rig = start(io=lock())
    rig.command(DOOR, payload)
    assert rig.errors(DOOR) == ["expected LOCK or UNLOCK"]
    assert rig.writes() == []


def test_a_strike_locks_again_by_itself(start, each_dialect):
    rig = start(io=lock("duration: 3s"))
    rig.command(DOOR, "UNLOCK", 10)
    unlocked, locked = rig.truth.times(DOOR)
    assert locked - unlocked == approx(3, abs=0.1)
    assert rig.states(DOOR) == ["LOCKED", "UNLOCKED", "LOCKED"]


def test_a_strike_is_locked_at_shutdown_and_after_a_kill(start):
    rig = start(io=lock("duration: 1min"))
    rig.command(DOOR, "UNLOCK")
    rig.stop()
    assert not rig[DOOR]
    rig.start().command(DOOR, "UNLOCK")
    rig.crash()
    assert rig[DOOR]
    rig.start().until(lambda: not rig[DOOR], within=1)


@pytest.mark.parametrize(("options", "after_two"), [("", False), ("duration: 5s", True)])
def test_a_button_toggles_a_lock_and_only_opens_a_strike(start, options, after_two):
    rig = start(io=lock(options, "di0: {type: button, controls: do0}"))
    rig.press("io/di0")
    assert rig[DOOR]
    rig.press("io/di0")
    assert rig[DOOR] == after_two


def test_its_failsafe_is_one_of_its_own_words(start, build):
    rig = start(io=lock("failsafe: LOCK"))
    rig.command(DOOR, "UNLOCK")
    rig.stop()
    assert rig.truth.values(DOOR) == [True, False]
    with pytest.raises(ConfigError, match="for a lock, write LOCK or UNLOCK"):
        build(io=lock("failsafe: OFF"))

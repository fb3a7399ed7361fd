"""A fall in a meter's total counts only once it persists."""

import pytest

METER = "model: sdm120, channels: [import_energy, power]"
TOTAL = "it/import_energy"


@pytest.fixture
def rig(build):
    rig = build(it=METER)
    rig[TOTAL] = rig["it/power"] = 1200
    return rig.start()


def read(rig, *values, seconds=6):
    for value in values:
        rig[TOTAL] = rig["it/power"] = value
        rig.run(seconds)


def test_a_passing_fall_is_never_shown_but_a_measurements_is(rig):
    read(rig, 0, 1201, 0, 600, 1202)
    assert rig.states(TOTAL) == ["1200", "1201", "1202"]
    assert rig.states("it/power") == ["1200", "0", "1201", "0", "600", "1202"]


@pytest.mark.parametrize("values", [[0] * 7, range(1, 8)], ids=["at rest", "counting"])
def test_a_meter_that_was_reset_is_believed(rig, values):
    read(rig, *values[:5])
    assert rig.states(TOTAL) == ["1200"]
    read(rig, *values[5:])
    assert rig.state(TOTAL) == str(values[-1])


def test_time_without_readings_confirms_nothing(rig):
    read(rig, 0)
    rig.devices["it"].power_off()
    rig.run(100)
    rig.devices["it"].power_on()
    rig.until(lambda: rig.is_online("it"), 60)
    read(rig, 0, 1201)
    assert rig.states(TOTAL) == ["1200", "1201"]


def test_a_power_cut_that_restarts_the_bridge_too(rig):
    rig.run(5)
    rig.crash()
    rig[TOTAL] = 0
    rig.start()
    read(rig, 0, 1201)
    assert rig.states(TOTAL) == ["1200", "None", "1201"]


def test_counting_does_not_wear_the_card(rig):
    rig.run(5)
    (rig.config.state_dir / "state.json").unlink()
    read(rig, *range(1201, 1230))
    assert not (rig.config.state_dir / "state.json").exists()

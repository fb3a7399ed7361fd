"""Modbus's exception codes, as section 7 of its application protocol defines them."""

import logging
from dataclasses import replace

import pytest

from bridge.simulator.device import HOLDING, Denied
from tests.support.houses import meter, wj60

NUMBER = "model: modbus, channels: {n: {table: holding, register: 0, type: number, max: 99}}"


def warnings(caplog):
    return [each.getMessage() for each in caplog.records if each.levelno >= logging.WARNING]


@pytest.mark.parametrize("code", [5, 6])
def test_a_read_that_must_wait_half_a_second_is_asked_again(start, caplog, code):
    rig = start(it=meter(2) + ", poll: {analog: 100ms}")
    rig.devices["it"].exception, rig["it/r1"], began = code, 3, rig.now
    rig.run(0.5)
    rig.devices["it"].exception = None
    assert len(rig.frames(began)) <= 5
    rig.run(0.2)
    assert (rig.states("it/r1"), rig.all("it/r1/availability")) == (["0", "3"], ["online"])
    assert warnings(caplog) == []


@pytest.mark.parametrize("takes", [0, 0.5, 1.8])
@pytest.mark.parametrize("is_busy_meanwhile", [False, True])
def test_an_accepted_write_is_sent_once_and_settled_by_reading(start, takes, is_busy_meanwhile):
    rig = start(it=NUMBER)
    device, began = rig.devices["it"], rig.now
    device.write_time = takes
    rig.command("it/n", 7, 0.03)
    device.busy = is_busy_meanwhile
    rig.run(takes)
    device.busy = False
    rig.run(0.5)
    assert (rig.states("it/n"), rig.errors("it/n"), len(rig.writes())) == (["0", "7"], [], 1)
    assert len(rig.frames(began)) < 25


def test_an_accepted_write_that_never_shows_fails_after_2_s(start):
    rig = start(it=NUMBER)
    rig.devices["it"].write_exception = 5
    rig.send("it/n", 7)
    assert 2 <= rig.until(lambda: rig.errors("it/n")) < 2.3
    rig.run(10)
    assert (rig.states("it/n"), len(rig.writes())) == (["0"], 1)
    assert "accepted" in rig.errors("it/n")[0]


def test_an_accepted_end_that_never_shows_is_still_owed(start):
    rig = start(io=wj60("do0: {auto_off: 1s}"))
    rig.command("io/do0", "ON")
    rig.devices["io"].write_exception = 5
    rig.run(5)
    rig.devices["io"].write_exception = None
    rig.until(lambda: not rig["io/do0"], 2.5)


@pytest.mark.parametrize("code", [4, 8])
@pytest.mark.parametrize("keys", [wj60("di0"), meter(1), meter(9), "model: sdm120"])
@pytest.mark.parametrize("from_the_start", [False, True])
def test_a_device_that_fails_at_everything_is_offline(build, caplog, code, keys, from_the_start):
    rig = build(it=keys)
    rig.devices["it"].exception = code if from_the_start else None
    rig.start().devices["it"].exception = code
    rig.run(30)
    assert rig.all("it/availability") == ["online", "offline"][from_the_start:]
    assert rig.bridge.health.verdict(True) != "healthy"
    (warning,) = warnings(caplog)
    assert "the device cannot work" in warning
    rig.devices["it"].exception = None
    rig.until(lambda: rig.is_online("it"), 10)


def test_one_that_fails_at_one_register_loses_only_that(build):
    def fail():
        raise Denied(4)

    rig = build(it=meter(3))
    table = rig.devices["it"].tables[HOLDING]
    table[0] = replace(table[0], get=fail)
    rig.start().run(30)
    assert rig.all("it/availability") == ["online"]
    assert [rig.is_online(f"it/r{n}") for n in range(3)] == [False, True, True]


@pytest.mark.parametrize("from_the_start", [False, True])
def test_a_silent_bus_gets_one_line_and_a_meter_no_word_of_init(build, caplog, from_the_start):
    rig = build(a=wj60(), b=wj60("do0"), mains="model: sdm120")
    if not from_the_start:
        rig.start().run(1)
    for device in rig.devices.values():
        device.power_off()
    (rig.start() if from_the_start else rig).run(60)
    (warning,) = warnings(caplog)
    assert warning.startswith("bus main: no device answers")
    caplog.clear()
    rig.devices["a"].power_on()
    rig.run(30)
    advice = {each.split()[0]: "INIT" in each for each in warnings(caplog)}
    assert advice == {"b": True, "mains": False}


def test_a_bus_is_not_silent_while_a_broken_device_answers(build, caplog):
    rig = build(dead=wj60("di0"), broken=meter(1))
    rig.devices["dead"].powered, rig.devices["broken"].exception = False, 4
    rig.start().run(30)
    assert sorted(each.split()[0] for each in warnings(caplog)) == ["broken", "dead"]

"""Reloads at awkward moments: nothing old gets a new meaning, and the answer is true."""

import json

import pytest
from pytest import approx

from tests.support.houses import wj30, wj33, wj60

BLIND = "do0: {type: cover, close: do1, travel_time: %s}"


def test_a_debt_that_a_select_inherits_does_not_kill_the_bridge(house):
    def board(keys):
        return f"model: modbus, channels: {{x: {{table: holding, register: 0, {keys}}}}}"

    rig = house(board=board("type: light, max: 100, auto_off: 1h"))
    rig.command("board/x", "ON")
    rig.devices["board"].connected = False
    rig.edit(board=board("type: select, options: {0: Idle, 100: Full}"))
    rig.devices["board"].connected = True
    rig.run(15)
    assert rig["board/x"] == 0


@pytest.mark.parametrize("after", ["di0: {}, do0: {}", "do0: {}"], ids=["link", "contact"])
def test_a_pump_that_a_removed_contact_holds_on_is_named(house, after):
    rig = house(io=wj60("di0: {controls: do0}, do0: {}"))
    rig["io/di0"] = True
    rig.run(1)
    answer = rig.edit(io=wj60(after))
    rig["io/di0"] = False
    rig.run(60)
    assert (rig["io/do0"], answer["left_on"]) == (True, ["io/do0"])


def test_a_contact_that_falls_while_its_module_is_renamed_ends_the_pump(house):
    rig = house(tank=wj60("di0: {controls: io/do0}"), io=wj60("do0: {}"))
    rig["tank/di0"] = True
    rig.run(1)
    rig.devices["tank"].connected = False
    rig.run(5)
    rig["tank/di0"] = False
    rig.edit(tank=None, cistern=wj60("di0: {controls: io/do0}") + ", address: 1")
    rig.devices["tank"].connected = True
    rig.run(30)
    assert not rig["io/do0"]


@pytest.mark.parametrize(
    "after", ["do0: {type: pulse}", "do0: {type: lock, duration: 3s}", BLIND % "9s"]
)
def test_what_the_reload_switches_off_is_not_said_to_be_left_on(house, after):
    rig = house(io=wj60("do0: {}"))
    rig.command("io/do0", "ON")
    answer = rig.edit(io=wj60(after))
    rig.run(1)
    assert ("io/do0" in answer["left_on"]) == rig["io/do0"]


def test_a_stop_during_a_reload_applies_a_failsafe_that_both_files_have(house):
    rig = house(io=wj60("do0: {failsafe: OFF}"), far=wj60("do0: {auto_off: 1h}"))
    rig.command("io/do0", "ON")
    rig.command("far/do0", "ON")
    rig.devices["far"].connected = False
    rig.write(io=wj60("do0: {type: valve, failsafe: OFF}"), far=None)
    rig.ask("reload")
    rig.run(1)
    rig.stop()
    assert not rig["io/do0"]


def test_a_sensors_new_scale_does_not_undo_a_command(house):
    rig = house(plant=wj30("ai0: {controls: dim/ao0}"), dim=wj33("ao0: {}"))
    rig["plant/ai0"] = 12
    rig.run(2)
    rig.command("dim/ao0", 0)
    rig.edit(plant=wj30("ai0: {controls: dim/ao0, scale: {min: 0, max: 50}}"))
    rig.run(10)
    assert rig["dim/ao0"] == 0


def test_a_smaller_deadband_shows_the_present_value(house):
    rig = house(plant=wj30("ai0: {deadband: 5, precision: 1}"))
    rig["plant/ai0"] = 10
    rig.run(3)
    rig["plant/ai0"] = 14
    rig.run(3)
    rig.edit(plant=wj30("ai0: {deadband: 0.1, precision: 1}"))
    rig.run(60)
    assert rig.state("plant/ai0") == "14"


def test_a_cover_that_gets_its_old_id_back_shows_no_old_position(house):
    rig = house(io=wj60(BLIND % "10s"))
    rig.command("io/do0", "CLOSE", 15)
    rig.edit(io=None, hall=wj60(BLIND % "10s") + ", address: 1")
    rig.command("hall/do0", "OPEN", 15)
    rig.edit(io=wj60(BLIND % "10s"), hall=None)
    assert rig.state("io/do0")["position"] in (None, 100)


def test_a_run_to_a_position_ends_there_under_a_new_travel_time(house):
    rig = house(io=wj60(BLIND % "60s"))
    rig.command("io/do0", "CLOSE", 80)
    rig.command("io/do0", 50, 2)
    rig.edit(io=wj60(BLIND % "20s"))
    rig.run(60)
    assert rig.state("io/do0")["position"] == approx(50, abs=1)


def test_a_new_gamma_moves_nothing(house):
    rig = house(dim=wj33("ao0: {type: light, restore: true}"))
    rig.command("dim/ao0", '{"brightness": 128}')
    began = rig.now
    rig.edit(dim=wj33("ao0: {type: light, restore: true, gamma: 0.3}"))
    rig.run(10)
    assert rig.writes(began) == []


def test_a_second_scan_is_refused_after_the_bus_is_renamed(house):
    rig = house(io=wj60())
    rig.ask("scan")
    rig.run(0.5)
    rig.edit(buses="{id: other, port: main}")
    rig.ask("scan")
    rig.run(0.1)
    assert [each["status"] for each in rig.answers("scan")] == ["error"]


@pytest.mark.parametrize(
    "top",
    ["mqtt: {username: u, password hunter2}", "mqtt: {username: u, password: ab,hunter2}"],
)
def test_no_password_goes_to_the_broker(house, top):
    rig = house(io=wj60())
    rig.write(top=top)
    assert "hunter2" not in json.dumps(rig.reload())


def test_an_owed_off_is_not_turned_into_an_on_by_invert(house):
    rig = house(io=wj60(BLIND % "10s"))
    rig.command("io/do0", "OPEN", 2)
    rig.devices["io"].connected = False
    rig.edit(io=wj60("do0: {invert: true}"))
    rig.devices["io"].power_cycle()
    rig.devices["io"].connected = True
    rig.run(30)
    assert not rig["io/do0"]


def test_a_held_failsafe_follows_its_word_to_a_new_code(house):
    def board(options):
        keys = f"type: select, failsafe: Idle, options: {{{options}}}"
        return f"model: modbus, channels: {{x: {{table: holding, register: 0, {keys}}}}}"

    rig = house(top="failsafe_after: 1s", board=board("1: Idle, 2: Full"))
    rig.bridge.session.disconnected()
    rig.run(3)
    rig.write(board=board("1: Full, 2: Idle"))
    rig.ask("reload")
    rig.run(10)
    assert rig["board/x"] == 2


def test_a_command_under_way_gets_no_new_scale(house):
    rig = house(dim=wj33("ao0: {scale: {min: 0, max: 100}}"))
    rig.devices["dim"].connected = False
    rig.command("dim/ao0", 0, 0.1)
    rig.edit(dim=wj33("ao0: {scale: {min: -100, max: 0}}"))
    rig.devices["dim"].connected = True
    rig.run(10)
    assert rig["dim/ao0"] == approx(0, abs=0.01)


@pytest.mark.parametrize("scale", ["min: -50, max: 50", "min: 50, max: 100"])
def test_the_leftover_of_a_failed_command_gets_no_new_scale(house, scale):
    rig = house(dim=wj33("ao0: {scale: {min: 0, max: 100}}"))
    rig.command("dim/ao0", 0)
    rig.devices["dim"].connected = False
    rig.command("dim/ao0", 30, 20)
    rig.edit(dim=wj33(f"ao0: {{scale: {{{scale}}}}}"))
    rig.run(60)
    rig.devices["dim"].connected = True
    rig.run(20)
    assert rig["dim/ao0"] == approx(0, abs=0.01)


def test_a_wrong_baud_rate_leaves_no_motor_running(house):
    rig = house(io=wj60(BLIND % "10s"))
    rig.command("io/do0", "OPEN", 2)
    answer = rig.edit(buses="{id: main, port: main, baudrate: 19200}")
    rig.run(120)
    assert (rig["io/do0"], answer["unconfirmed"], rig.port.connections) == (False, [], 1)


def test_an_output_that_was_never_read_is_not_said_to_be_on(house):
    rig = house(io=wj60("do0: {}"))
    rig.edit(io=wj60("do0: {}") + ", address: 9")
    answer = rig.edit(io=wj60("do0: {}"))
    assert (answer["left_on"], answer["left_unknown"]) == ([], ["io/do0"])

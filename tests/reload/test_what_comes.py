"""Devices, channels, buses, links and profiles that are added or changed."""

import pytest
from pytest import approx

from tests.support.houses import wj30, wj33, wj60

TWO_BUSES = "{id: main, port: main}, {id: cellar, port: cellar}"


def board(**registers):
    channels = (
        f"{name}: {{table: coil, register: {n}, type: switch}}" for name, n in registers.items()
    )
    return f"model: modbus, channels: {{{', '.join(channels)}}}"


def test_a_new_device_and_a_new_channel_work_when_the_answer_comes(house, each_dialect):
    rig = house(io=wj60("do0: {}"), spare={"new": wj60()})
    answer = rig.edit(io=wj60("do0: {}, do1: {}"), new=wj60("do2: {}"))
    assert (answer["added"], answer["changed"], answer["removed"]) == (["new"], ["io"], [])
    assert rig.is_online("new")
    rig.send("io/do1", "ON")
    rig.command("new/do2", "ON")
    assert rig.truth.moved_outputs == {"io/do1", "new/do2"}
    assert "homeassistant/device/bus2mqtt_new/config" in rig.retained


def test_a_new_device_that_is_not_there_is_offline(house):
    rig = house(io=wj60())
    rig.edit(ghost=wj60())
    assert rig.all("ghost/availability") == ["offline"]
    assert rig.states("ghost/do0") == []


def test_a_bus_comes_and_goes(house):
    here, there = wj60() + ", bus: main", wj60() + ", bus: cellar"
    rig = house(buses=TWO_BUSES, io=here, spare={"pump": there})
    rig.edit(buses="{id: main, port: main}")
    rig.edit(buses=TWO_BUSES, pump=there)
    rig.command("pump/do0", "ON")
    assert rig["pump/do0"]
    rig.edit(buses="{id: main, port: main}", pump=None)
    assert not rig.ports["cellar"].is_open
    assert rig.ports["main"].connections == 1
    assert list(rig.health()["buses"]) == ["main"]


def test_swapped_addresses_show_no_state_of_the_other_and_write_to_the_right_one(
    house, each_dialect
):
    rig = house(a=wj60(), b=wj60())
    rig["a/di0"] = True
    rig.run(1)
    heard = len(rig.states("a/di0")), len(rig.states("b/di0"))
    assert rig.edit(a=wj60() + ", address: 2", b=wj60() + ", address: 1")["changed"] == ["a", "b"]
    rig.command("a/do0", "ON")
    assert (rig.states("a/di0")[heard[0] :], rig.states("b/di0")[heard[1] :]) == (["OFF"], ["ON"])
    assert rig.truth.moved_outputs == {"b/do0"}
    assert rig.port.connections == 1


def test_a_channel_that_names_another_register(house):
    rig = house(board=board(x=0, y=1, z=2))
    rig.command("board/x", "ON")
    answer = rig.edit(board=board(x=1, z=2))
    assert (rig.state("board/x"), answer["left_on"]) == ("OFF", ["board/x"])
    rig.command("board/x", "ON")
    assert rig["board/y"]
    assert rig.all("board/availability") == ["online"]
    assert rig.states("board/z") == ["OFF"]


def test_a_new_output_that_cannot_be_read_takes_commands(house):
    blind = "y: {table: coil, register: 1, type: switch, state: none}"
    rig = house(board=board(x=0, y=1))
    rig.edit(board=board(x=0).replace("}}", f"}}, {blind}}}"))
    rig.command("board/y", "ON")
    assert rig.states("board/y")[-2:] == ["None", "ON"]


def test_a_changed_profile_is_read_again(house, tmp_path):
    profile = tmp_path / "tank.yaml"
    profile.write_text("channels: {level: {table: input, register: 0}}")
    rig = house(tank="profile: tank.yaml")
    rig["tank/level"] = 40
    profile.write_text("channels: {level: {table: input, register: 0, factor: 0.5}}")
    assert rig.edit()["changed"] == ["tank"]
    assert rig.state("tank/level") == "20"


def test_a_link_comes_and_goes_and_neither_is_a_change(house):
    rig = house(io=wj60("di0: {}, do0: {}"))
    rig["io/di0"] = True
    rig.run(1)
    rig.edit(io=wj60("di0: {controls: do0}, do0: {}"))
    rig.run(1)
    assert not rig["io/do0"]
    rig["io/di0"] = False
    rig.run(1)
    rig.press("io/di0")
    rig.edit(io=wj60("di0: {}, do0: {}"))
    rig.press("io/di0")
    assert rig.truth.values("io/do0") == [True, False]


@pytest.mark.parametrize("after", ["di0: {}", "di1: {}"], ids=["link", "contact"])
def test_the_waiting_on_of_a_contact_goes_with_it(house, after):
    rig = house(io=wj60("di0: {controls: pump/do0}"), pump=wj60())
    rig.devices["pump"].connected = False
    rig["io/di0"] = True
    rig.run(3)
    rig.edit(io=wj60(after))
    rig.devices["pump"].connected = True
    rig.run(20)
    assert rig.truth.moved_outputs == set()


def test_a_contact_ends_what_it_began_under_another_type(house):
    rig = house(io=wj60("di0: {controls: do0}, do0: {}"))
    rig["io/di0"] = True
    rig.run(1)
    rig.edit(io=wj60("di0: {controls: do0}, do0: {type: valve}"))
    rig["io/di0"] = False
    rig.run(1)
    assert rig.truth.values("io/do0") == [True, False]


def test_a_sensor_drives_its_new_target_and_lets_go_of_the_old(house):
    rig = house(plant=wj30("ai0: {controls: dim/ao0}"), dim=wj33())
    rig["plant/ai0"] = 12
    rig.run(2)
    rig.edit(plant=wj30("ai0: {controls: dim/ao1}"))
    rig.run(1)
    assert (rig["dim/ao0"], rig["dim/ao1"]) == approx((5, 5), abs=0.01)
    rig.devices["dim"].power_cycle()
    rig.run(15)
    assert (rig["dim/ao0"], rig["dim/ao1"]) == approx((0, 5), abs=0.01)


def test_a_held_button_that_is_removed_ends_its_ramp(house):
    rig = house(io=wj60("di0: {type: button, controls: dim/ao0}"), dim=wj33("ao0: {type: light}"))
    rig["io/di0"] = True
    rig.run(1.6)
    rig.edit(io=wj60("di1: {}"))
    rig.run(10)
    assert rig["dim/ao0"] == approx(2.5, abs=0.5)


def test_without_a_broker_a_new_failsafe_counts_and_a_removed_one_does_not(house):
    rig = house(top="failsafe_after: 1s", io=wj60("do0: {failsafe: ON}, do1: {}, do2: {}"))
    rig.bridge.session.disconnected()
    rig.run(3)
    rig.write(io=wj60("do0: {}, do1: {failsafe: ON}, do2: {}"))
    rig.ask("reload")
    rig.run(1)
    rig.devices["io"].power_cycle()
    rig.run(15)
    assert [rig[f"io/do{n}"] for n in range(3)] == [False, True, False]


def test_a_new_lights_failsafe_does_not_flash_it_at_an_old_level(house):
    rig = house(top="failsafe_after: 1s", io=wj60("di0: {}"), dim=wj33("ao0: {}"))
    rig.command("dim/ao0", 10)
    rig.bridge.session.disconnected()
    rig.run(3)
    rig.write(dim=wj33("ao0: {type: light, relay: io/do0, failsafe: 51}"))
    rig.ask("reload")
    rig.run(5)
    assert rig.truth.values("dim/ao0") == approx([10, 0, 2], abs=0.05)
    assert rig.truth.times("dim/ao0")[1] < rig.truth.times("io/do0")[0]

"""New modules are found and moved, and no running bus suffers for it."""

import pytest

from bridge.simulator.analog_outputs import Wj33
from bridge.simulator.wj60 import Wj60
from tests.support.houses import wj60

pytestmark = pytest.mark.web


def test_modules_leave_the_factory_address_one_at_a_time(serve, plug):
    first, second, settled = Wj60(), Wj33(), Wj60(address=5)
    port, page = plug(first, second, settled), serve()
    move = {"port": port, "address": 1, "confirmed": True}
    assert "one at a time" in page.error("move", **move, to=2)
    second.power_off()
    assert "is taken" in page.error("move", **move, to=5)
    assert "must be true" in page.error("move", **move | {"confirmed": False}, to=2)
    assert not any(each.eeprom_writes for each in (first, second, settled))
    assert page.data("move", **move, to=2)["address"] == first.address == 2


def test_a_module_in_init_is_found_once_and_its_person_told_what_to_do(serve, plug):
    module = Wj60(address=9)
    module.init_pin = True
    module.power_cycle()
    port, page = plug(module), serve().listen()
    (found,) = page.data("survey", port=port, addresses="1")["devices"]
    assert (found["address"], "INIT" in found["note"]) == (0, True)
    moving = page.ask_meanwhile("move", port=port, address=0, to=3, confirmed=True)
    page.tells("Now power the WJ60 off")
    module.init_pin = False
    module.power_cycle()
    assert moving.result()["data"]["address"] == module.address == 3


def test_a_survey_gives_way(site, serve, path, mqtt):
    house = site({"io": wj60()}).plug()
    text, port = path.read_text(), house.config.buses["main"].port
    path.unlink()
    page = serve().listen()

    def long_survey(name):
        survey = page.ask_meanwhile("survey", port=port, addresses="1-255", transaction=name)
        page.tells(name)
        return survey

    survey = long_survey("to be cancelled")
    assert "being scanned" in page.error("survey", port=port)
    page.data("cancel")
    assert "cancelled" in survey.result()["error"]

    survey = long_survey("in the way")
    assert page.save(text)["data"]["warnings"] == []
    assert "bus main needs the port" in survey.result()["error"]
    mqtt.sees("io/availability", "online")


def test_only_a_port_is_surveyed_and_stopping_ends_it(serve, plug, path):
    page = serve().listen()
    path.with_name("notes").write_text("mine")
    assert "no serial port" in page.error("survey", port="notes")
    assert "does not exist" in page.error("survey", port="unplugged", rs485=False)
    assert "either `port`" in page.error("move", address=1, to=2, confirmed=True)
    survey = page.ask_meanwhile("survey", port=plug(), addresses="1-255")
    page.tells('"survey"')
    assert page.stop() == 0
    assert "stopping" in survey.result()["error"]


def test_a_new_module_is_moved_on_a_running_bus(site, serve, mqtt, each_dialect):
    house = site({"spare": None, "io": wj60()}, dialect=each_dialect)
    new, stranger = Wj33(), Wj60(address=7)
    house.building.wires["main"].devices |= {"new": new, "stranger": stranger}
    house.plug()
    page = serve()
    mqtt.sees("io/availability", "online")
    mqtt.send("io/do0", "ON")
    house.reaches("io/do0", 1)

    move = {"bus": "main", "confirmed": True}
    assert "that of io" in page.error("move", **move, address=2, to=3)
    assert "that of io" in page.error("move", **move, address=1, to=2)
    assert "is taken" in page.error("move", **move, address=1, to=7)
    assert not new.eeprom_writes
    assert page.data("move", **move, address=1, to=3)["address"] == new.address == 3
    assert (house["io/do0"], house.devices["io"].eeprom_writes) == (1, 0)
    assert mqtt.all("io/availability") == ["online"]

import json
import re

import pytest
from paho.mqtt.client import topic_matches_sub

from bridge.mqtt.discovery import unique_id
from tests.support.houses import wj30, wj33, wj60

HALL = "homeassistant/device/bus2mqtt_hall/config"


def announced(rig):
    last = {topic: messages[-1].payload for topic, messages in rig.by_topic.items()}
    return {topic: json.loads(last[topic]) for topic in last if "/device/" in topic and last[topic]}


def inherit(rig, *earlier):
    """As a broker does that has kept what earlier runs retained."""
    kept = {each.topic: each.payload for run in earlier for each in run.messages if each.retained}
    rig.start(broker=False).bridge.session.connected()
    for topic, payload in kept.items():
        if payload and any(topic_matches_sub(each, topic) for each in rig.subscriptions):
            rig.bridge.session.received(topic, payload.encode(), True)
    rig.run(2)
    return rig


def birth(rig):
    """What it sets off."""
    before = len(rig.messages)
    rig.bridge.session.received(f"{rig.config.homeassistant.prefix}/status", b"online", False)
    rig.run(2)
    return rig.messages[before:]


def test_a_device_for_each_module_under_one_for_the_bridge(start):
    rig = start(hall=wj60("do0: {name: Stairs, type: light}") + ", name: Hall, area: Ground floor")
    bridge, hall = announced(rig).values()
    assert hall["device"] == {
        "identifiers": ["bus2mqtt_hall"],
        "name": "Hall",
        "manufacturer": "WAYJUN",
        "model": "WJ60",
        "suggested_area": "Ground floor",
        "via_device": bridge["device"]["identifiers"][0],
    }
    assert hall["components"]["light_do0"] == {
        "platform": "light",
        "name": "Stairs",
        "unique_id": "bus2mqtt_hall_do0",
        "default_entity_id": "light.hall_stairs",
        "state_topic": "bus2mqtt/hall/do0/state",
        "command_topic": "bus2mqtt/hall/do0/set",
    }


def test_an_entity_depends_on_its_relays_module_too(start):
    rig = start(hall=wj33("ao0: {type: light, relay: io/do0}"), io=wj60("di0"))
    availability = announced(rig)[HALL]["components"]["light_ao0"]["availability"]
    assert {"topic": "bus2mqtt/io/availability"} in availability


def test_unique_ids_are_valid_and_distinct():
    parts = [("a_b", "c"), ("a", "b_c"), ("a-b", "c"), ("a b", "c"), ("厅", "c"), ("厨", "c")]
    ids = [unique_id("home/bus", *each) for each in parts]
    assert len(set(ids)) == len(parts)
    assert all(re.fullmatch(r"[a-zA-Z0-9_-]+", each) for each in ids)


def test_what_left_the_configuration_is_withdrawn(start, build):
    before = start(hall=wj60("do0, do1, do2"), plant=wj30("ai0"))
    after = inherit(build(hall=wj60("do0, do2: {type: light}")), before)
    withdrawal, final = (json.loads(each.payload) for each in after.by_topic[HALL])
    gone = {key: each for key, each in withdrawal["components"].items() if len(each) == 1}
    assert gone == {"switch_do1": {"platform": "switch"}, "switch_do2": {"platform": "switch"}}
    assert not gone.keys() & final["components"].keys()
    assert "light_do2" in final["components"].keys() - withdrawal["components"].keys()
    assert {each.topic for each in after.messages if not each.payload} == {
        "homeassistant/device/bus2mqtt_plant/config",
        "bus2mqtt/hall/do1/state",
        "bus2mqtt/plant/availability",
        "bus2mqtt/plant/ai0/state",
        "bus2mqtt/plant/ai0/availability",
    }


@pytest.mark.parametrize("base", ["upstairs", "bus2mqtt_hall", "bus2mqtt/2"])
def test_other_bridges_entries_are_left_alone(start, base):
    other = start(top=f"mqtt: {{base_topic: {base}}}", attic=wj60())
    rig = start(hall=wj60())
    before = len(rig.messages)
    for topic, message in announced(other).items():
        rig.bridge.session.received(topic, json.dumps(message).encode(), True)
    for junk in (b"{", b"[]", b'{"availability": []}', b"\xff"):
        rig.bridge.session.received("homeassistant/device/x/config", junk, True)
    assert rig.messages[before:] == []


def test_turning_discovery_off_withdraws_everything(start, build):
    before = start(hall=wj60())
    after = inherit(build(top="homeassistant: {discovery: false}", hall=wj60()), before)
    assert [each.payload for each in after.by_topic[HALL]] == [""]


def test_everything_is_published_again_after_home_assistants_birth(start):
    rig = start(top="homeassistant: {prefix: ha}", hall=wj60("do0"))
    first = {each.topic for each in rig.messages}
    assert {each.topic for each in birth(rig)} == first
    assert "ha/device/bus2mqtt_hall/config" in first


def test_the_inventory(start):
    (device,) = start(dim=wj33("ao0: {name: Valve, max: 8}")).last("bridge/devices")
    (channel,) = device["channels"]
    assert channel | {"type": "number", "unit": "V", "min": 0, "max": 8} == channel
    assert channel["topics"] == {
        leaf: f"bus2mqtt/dim/ao0/{leaf}" for leaf in ("state", "set", "error")
    }


def test_an_hour_without_a_broker_leaves_no_backlog(start):
    rig = start(hall=wj60("di0: {type: button}") + ", poll: {inputs: 5s}")
    rig.bridge.session.disconnected()
    before = len(rig.messages)
    for _ in range(180):
        rig.press("hall/di0", 10, then=10)
    rig["hall/di0"] = True
    rig.run(6)
    rig.bridge.session.connected()
    rig.run(0)
    topics = [each.topic for each in rig.messages[before:]]
    assert len(topics) == len(set(topics)) == 7
    assert (rig.state("hall/di0"), rig.events("hall/di0")) == ("ON", [])
    assert [each for each in topics if each.startswith("bus2mqtt/")][-1] == "bus2mqtt/bridge/state"


def test_a_changed_id_is_withdrawn_before_the_new_one_is_announced(start, build):
    after = inherit(build(lobby=wj60("do0")), start(hall=wj60("do0")))
    (old,), (new,) = after.by_topic[HALL], after.by_topic[HALL.replace("hall", "lobby")]
    assert old.payload == ""
    assert new.time >= old.time + 1


def test_a_withdrawal_is_repeated_at_the_next_birth_even_after_a_restart(start, build):
    first = start(hall=wj60("do0, do1"))
    second = inherit(build(hall=wj60("do0")), first)
    third = inherit(build(hall=wj60("do0")), first, second)
    shown, withdrawn, _ = (json.loads(each.payload) for each in birth(third) if each.topic == HALL)
    assert shown["components"]["switch_do1"]["unique_id"] == "bus2mqtt_hall_do1"
    assert withdrawn["components"] == {"switch_do1": {"platform": "switch"}}
    assert third.last("bridge/withdrawn/bus2mqtt_hall") == ""
    assert [each.topic for each in birth(third)].count(HALL) == 1


def test_what_has_come_back_is_not_withdrawn_again(start, build):
    first = start(hall=wj60("do0, do1"))
    second = inherit(build(hall=wj60("do0")), first)
    third = inherit(build(hall=wj60("do0, do1")), first, second)
    assert [each.topic for each in birth(third)].count(HALL) == 1
    assert third.last("bridge/withdrawn/bus2mqtt_hall") == ""


@pytest.mark.parametrize("dead", ["dim", "io"])
def test_an_offline_modules_last_state_waits_for_its_return(start, dead):
    rig = start(dim=wj33("ao0: {type: light, relay: io/do0}"), io=wj60("di0"))
    rig.command("dim/ao0", "OFF")
    rig.devices[dead].power_off()
    rig.until(lambda: not rig.is_online(dead), 30)
    states = rig.states("dim/ao0")
    birth(rig)
    rig.bridge.session.disconnected()
    rig.bridge.session.connected()
    assert rig.states("dim/ao0") == states
    rig.devices[dead].power_on()
    rig.until(lambda: rig.is_online(dead), 60)
    assert len(rig.states("dim/ao0")) == len(states) + 1
    assert rig.messages[-1].topic == f"bus2mqtt/{dead}/availability"


@pytest.mark.parametrize(
    ("events", "device_class", "types"),
    [
        ("classic", None, ["single", "double", "hold", "release"]),
        (
            "standard",
            "button",
            ["single_press", "multi_press", "long_press_start", "long_press_end"],
        ),
        ("standard", "doorbell", ["ring"] * 3),
    ],
)
def test_events(start, events, device_class, types):
    keys = "type: button" + ", device_class: doorbell" * (device_class == "doorbell")
    rig = start(top=f"homeassistant: {{events: {events}}}", hall=wj60(f"di0: {{{keys}}}"))
    for seconds, then in ((0.2, 0.6), (0.15, 0.15), (0.15, 0.6), (1, 0.6)):
        rig.press("hall/di0", seconds, then)
    entity = announced(rig)[HALL]["components"]["event_di0"]
    assert rig.events("hall/di0") == types
    assert (entity.get("device_class"), set(entity["event_types"])) == (device_class, set(types))


@pytest.mark.parametrize("written", ["button.reset_filter", "reset_filter"])
def test_an_entitys_id_and_category(start, written):
    rig = start(hall=wj60(f"do0: {{type: pulse, entity_id: {written}, entity_category: config}}"))
    entity = announced(rig)[HALL]["components"]["button_do0"]
    assert entity["default_entity_id"] == "button.reset_filter"
    assert (entity["entity_category"], entity["unique_id"]) == ("config", "bus2mqtt_hall_do0")


@pytest.mark.parametrize(
    ("version", "classes"),
    [
        ("null", ["apparent_power", None]),
        ("2025.4.4", [None, None]),
        ("2026.12", ["apparent_power", "reactive_energy"]),
    ],
)
def test_a_class_that_would_cost_the_entity_is_left_out(start, version, classes):
    scale = "scale: {min: 0, max: 9}"
    channels = f"""ai0: {{{scale}, unit: kVA, device_class: apparent_power}},
        ai1: {{{scale}, unit: kvarh, device_class: reactive_energy}}"""
    rig = start(top=f"homeassistant: {{version: {version}}}", hall=wj30(channels))
    components = announced(rig)[HALL]["components"]
    assert [components[f"sensor_ai{n}"].get("device_class") for n in (0, 1)] == classes

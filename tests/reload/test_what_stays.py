"""Only what changed is touched."""

import pytest
from pytest import approx

from tests.support.houses import meter, reference_house, wj30, wj33, wj60

STAIRS = "do0: {auto_off: 20s}"
BLIND = "do2: {type: cover, close: do3, travel_time: 20s}"
LOOKS = "name: Other, icon: 'mdi:star'"


def time_on(rig, ref):
    began, ended = rig.truth.times(ref)
    return ended - began


def test_an_unchanged_house_of_80_modules_is_neither_written_nor_published(house):
    devices = {key: each for n in range(10) for key, each in reference_house(f"h{n}").items()}
    rig = house(**devices, meter=meter(3))
    rig.run(10)
    heard, began = len(rig.messages), rig.now
    answer = rig.edit()
    rig.run(5)
    assert not any(answer.values())
    topics = {each.topic for each in rig.messages[heard:]} - {"bus2mqtt/bridge/health"}
    assert topics == {"bus2mqtt/bridge/response/reload"}
    assert rig.writes(began) == []


@pytest.mark.parametrize(
    "changes",
    [
        {"io": wj60(f"do0: {{auto_off: 20s, {LOOKS}, device_class: outlet}}, {BLIND}, do5: {{}}")},
        {"io": wj60(f"{STAIRS}, {BLIND[:-1]}, {LOOKS}, poll: 1s}}, di0: {{}}") + ", area: Hall"},
        {"dim": wj33(f"ao0: {{type: light, failsafe: OFF, relay: io/do7, {LOOKS}}}, ao1: {{}}")},
        {"other": None},
        {"new": wj30()},
        {"buses": "{id: renamed, port: main, timeout: 150ms}"},
    ],
    ids=["looks", "polls", "dimmer", "removal", "addition", "bus"],
)
def test_a_timer_a_run_and_a_fade_go_on(house, each_dialect, changes):
    rig = house(
        io=wj60(f"{STAIRS}, {BLIND}, do5: {{failsafe: ON}}"),
        dim=wj33("ao0: {type: light, failsafe: OFF, relay: io/do7}"),
        other=wj60(),
        spare={"new": wj30()},
    )
    rig.command("io/do0", "ON")
    rig.command("io/do2", "OPEN")
    rig.command("dim/ao0", '{"brightness": 255, "transition": 10}', 3)
    rig.edit(**changes)
    rig.run(30)
    assert time_on(rig, "io/do0") == approx(20, abs=0.2)
    assert time_on(rig, "io/do2") == approx(23, abs=0.2)
    levels = rig.truth.values("dim/ao0")
    assert levels == sorted(levels)
    assert levels[-1] == approx(10)
    assert rig.truth.values("io/do7") == [True]
    assert rig.truth.values("io/do5") == []
    assert rig.all("io/availability") == rig.all("dim/availability") == ["online"]
    assert rig.states("io/do0") == ["OFF", "ON", "OFF"]
    assert rig.port.connections == 1


def test_no_press_is_lost(house, each_dialect):
    button = "di0: {type: button, controls: do0, double_time: 0}, do0: {}"
    rig = house(io=wj60(button), other=wj60())
    for n in range(30):
        rig.write(io=wj60(f"{button}, di{n % 5 + 1}: {{}}"), other=wj60() if n % 2 else None)
        rig["io/di0"] = True
        rig.run(n * 0.005)
        rig.ask("reload")
        rig.run(0.2 - n * 0.005)
        rig["io/di0"] = False
        rig.run(3)
    assert rig.events("io/di0") == ["single"] * 30
    assert rig.truth.values("io/do0") == [True, False] * 15


def test_a_change_of_protocol_ends_what_is_timed_in_the_old_one(house):
    rig = house(io=wj60(STAIRS))
    rig.command("io/do0", "ON", 2)
    began = rig.now
    rig.edit(io=wj60(STAIRS) + ", protocol: ascii")
    rig.run(30)
    assert time_on(rig, "io/do0") == approx(2, abs=0.2)
    assert all(frame[:1] in b"$#" for frame in rig.frames(began + 1))


@pytest.mark.parametrize(
    ("keys", "lasts"), [("auto_off: 5s", 7), ("auto_off: 1h", 20), ("name: Untimed", 20)]
)
def test_a_running_time_is_cut_short_but_never_made_longer(house, keys, lasts):
    rig = house(io=wj60(STAIRS))
    rig.command("io/do0", "ON", 2)
    rig.edit(io=wj60(f"do0: {{{keys}}}"))
    rig.run(30)
    assert time_on(rig, "io/do0") == approx(lasts, abs=0.2)


def test_an_output_without_its_auto_off_stays_on_from_its_next_command(house):
    rig = house(io=wj60(STAIRS))
    rig.command("io/do0", "ON", 2)
    rig.edit(io=wj60("do0: {}"))
    rig.command("io/do0", "ON", 60)
    assert rig.truth.values("io/do0") == [True]


def test_new_limits_move_nothing_and_the_state_follows(house):
    rig = house(dim=wj33("ao0: {type: light, restore: true}, ao1: {restore: true}"))
    rig.command("dim/ao0", '{"brightness": 128}')
    rig.command("dim/ao1", 8)
    began = rig.now
    scale = "scale: {min: 0, max: 100}"
    rig.edit(
        dim=wj33(f"ao0: {{type: light, restore: true, max: 5}}, ao1: {{restore: true, {scale}}}")
    )
    rig.run(10)
    assert rig.writes(began) == []
    assert rig.state("dim/ao0")["brightness"] == 255
    assert rig.state("dim/ao1") == "80"


@pytest.mark.parametrize(("before", "after"), [(False, True), (True, False), (True, True)])
def test_restore_is_as_the_file_now_says(house, before, after):
    rig = house(io=wj60(f"do0: {{restore: {before}}}"))
    rig.command("io/do0", "ON")
    rig.edit(io=wj60(f"do0: {{restore: {after}}}"), buses="{id: renamed, port: main}")
    rig.run(5)
    rig.crash()
    rig.devices["io"].power_cycle()
    rig.start().run(2)
    assert rig["io/do0"] == after


def test_a_sensor_shows_its_new_scale_and_precision(house):
    rig = house(plant=wj30("ai0: {}"))
    rig["plant/ai0"] = 12.4
    rig.run(2)
    rig.edit(plant=wj30("ai0: {precision: 0}"))
    assert rig.state("plant/ai0") == "12"
    rig.edit(plant=wj30("ai0: {scale: {min: 0, max: 160}, precision: 0}"))
    assert rig.state("plant/ai0") == "84"


def test_a_renamed_sensor_does_not_undo_a_command(house):
    rig = house(plant=wj30("ai0: {controls: dim/ao0}"), dim=wj33("ao0: {}"))
    rig["plant/ai0"] = 12
    rig.run(2)
    rig.command("dim/ao0", 1)
    rig.edit(plant=wj30("ai0: {controls: dim/ao0, name: Tank}"), dim=wj33("ao0: {name: Flow}"))
    rig.run(10)
    assert rig["dim/ao0"] == approx(1, abs=0.01)


def test_a_file_with_mistakes_changes_nothing(house):
    rig = house(io=wj60(STAIRS), other=wj60())
    rig.command("io/do0", "ON")
    rig.write(io=wj60("do0: {auto_of: 1s}"), other=None)
    answer = rig.reload()
    mistake = f'{rig.config.path}:4: io/do0 has no key "auto_of"; did you mean auto_off?'
    assert answer == {"status": "error", "data": {"mistakes": [mistake]}, "error": mistake}
    rig.command("other/do0", "ON", 30)
    assert rig["other/do0"]
    assert time_on(rig, "io/do0") == approx(20, abs=0.1)


def test_what_needs_a_restart_is_named_and_the_rest_applied(house):
    rig = house(io=wj60("do0: {}"))
    top = "mqtt: {base_topic: other, port: 1}\nstate_dir: x\nhomeassistant: {prefix: ha}"
    for _ in range(2):
        answer = rig.edit(top=top, io=wj60("do1: {}"))
        keys = ["mqtt.port", "mqtt.base_topic", "homeassistant.prefix", "state_dir"]
        assert answer["restart_required"] == keys
    assert rig.state("io/do1") == "OFF"
    assert all(each.topic.startswith(("bus2mqtt/", "homeassistant/")) for each in rig.messages)


def test_requests_in_a_row_end_with_the_last_file(house):
    rig = house(io=wj60("do0: {}"))
    for n in range(1, 8):
        rig.write(io=wj60(f"do{n}: {{}}"))
        rig.ask("reload")
        rig.run(0.004)
    rig.run(2)
    assert [each["status"] for each in rig.answers("reload")] == ["ok"] * 7
    assert [each["id"] for each in rig.last("bridge/devices")[0]["channels"]] == ["do7"]

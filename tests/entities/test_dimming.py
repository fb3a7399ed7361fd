"""Lights as people really drive them: steps, sunrises, and drivers that work upside down."""

import json

import pytest
from pytest import approx

from bridge.cli.main import main
from tests.entities.test_dimmers import light, lit, on
from tests.support.houses import wj33, wj60

OFF = {"state": "OFF"}


def test_the_target_is_where_a_fade_will_end(start, each_dialect):
    rig = start(dim=light("transition: 3s"))
    rig.command("dim/ao0", "OFF")
    before = len(rig.all("dim/ao0/target"))
    for payload, target in ((on(200), lit(200)), (on(90), lit(90)), ("OFF", OFF)):
        rig.command("dim/ao0", payload, 0.1)
        assert rig.last("dim/ao0/target") == target != rig.state("dim/ao0")
        rig.run(2)
    rig.run(2)
    assert rig.all("dim/ao0/target")[before:] == [lit(200), lit(90), OFF]
    assert all(message.retained for message in rig.on("dim/ao0/target"))


@pytest.mark.parametrize("begun", [False, True])
@pytest.mark.parametrize("trouble", [("connected", False), ("busy", True), ("write_exception", 3)])
def test_if_it_fails_the_target_is_the_state(start, begun, trouble):
    rig = start(dim=light("transition: 20s"))
    rig.command("dim/ao0", on(255), 3 * begun)
    setattr(rig.devices["dim"], *trouble)
    rig.until(lambda: rig.errors("dim/ao0"))
    assert rig.last("dim/ao0/target") == rig.state("dim/ao0")
    assert (lit(255) in rig.all("dim/ao0/target")) == begun


def test_while_a_wall_switch_is_held_the_target_follows_the_state(start):
    rig = start(dim=light(), io=wj60("di0: {type: button, controls: dim/ao0}"))
    rig.press("io/di0", 3)
    assert len(rig.states("dim/ao0")) > 3
    assert rig.all("dim/ao0/target") == rig.states("dim/ao0")


@pytest.mark.parametrize(
    ("step", "apart", "level"),
    [
        ({"brightness_step_pct": -10}, 0.3, 51),
        ({"brightness_step_pct": -10}, 0, 51),
        ({"brightness_step": "-20"}, 0.3, 95),
    ],
)
def test_steps_count_from_the_target(start, step, apart, level):
    rig = start(dim=light("transition: 500ms"))
    rig.command("dim/ao0", "ON", 1)
    for _ in range(8):
        rig.command("dim/ao0", json.dumps(step), apart)
    rig.run(1)
    assert rig.state("dim/ao0") == lit(level)


@pytest.mark.parametrize(
    ("fields", "state"),
    [
        ({"brightness_pct": 10}, lit(26)),
        ({"brightness_pct": "0,1"}, lit(1)),
        ({"brightness_pct": 0}, OFF),
        ({"brightness": "128"}, lit(128)),
        ({"brightness_step": 200}, lit(255)),
        ({"brightness_step_pct": -90}, OFF),
    ],
)
def test_ways_to_ask_for_a_level(start, fields, state):
    rig = start(dim=light())
    rig.command("dim/ao0", on(100))
    rig.command("dim/ao0", on(**fields))
    assert rig.state("dim/ao0") == state


@pytest.mark.parametrize("source", ["command", "contact"])
def test_a_bare_on_leaves_a_sunrise_running_and_renews_its_time(start, source):
    rig = start(dim=light("auto_off: 70s"), io=wj60("di0: {controls: dim/ao0}"))
    rig.command("dim/ao0", on(255, transition=60), 12)
    if source == "command":
        rig.send("dim/ao0", '{"state": 1}')
    rig["io/di0"] = source == "contact"
    rig.run(18)
    assert rig["dim/ao0"] == approx(5, abs=0.1)
    assert rig.until(lambda: not rig["dim/ao0"], 60) == approx(52, abs=0.2)


class TestInverted:
    @pytest.mark.parametrize(
        ("keys", "signal", "payload", "state", "volts", "off"),
        [
            ("type: light", "0-10V", on(255), lit(255), 0, 10),
            ("type: light, min: 1", "0-10V", on(1), lit(1), 9, 10),
            ("type: light", "±10V", on(128), lit(128), 5, 10),
            ("type: valve", "4-20mA", 25, "25", 16, 20),
            ("type: number", "0-10V", 2.5, "2.5", 7.5, 10),
        ],
    )
    def test_off_is_the_top_of_the_range(
        self, start, each_dialect, keys, signal, payload, state, volts, off
    ):
        rig = start(dim=wj33(f"ao0: {{{keys}, invert: true}}", signal))
        rig.command("dim/ao0", 0, 1)
        assert rig["dim/ao0"] == approx(off)
        rig.command("dim/ao0", payload, 6)
        assert (rig["dim/ao0"], rig.state("dim/ao0")) == (approx(volts, abs=0.005), state)

    def test_at_its_factory_power_on_value_it_is_shown_as_fully_on(self, start):
        assert start(dim=light("invert: true")).state("dim/ao0") == lit(255)

    def test_check_says_what_the_power_on_value_should_be(self, build, capsys):
        path = build(dim=light("invert: true")).config.path
        assert main(["check", str(path)]) == 0
        assert "1 power-on ao0 10 --range U2` stores that" in capsys.readouterr().err

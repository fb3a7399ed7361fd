"""A blink always ends, puts back what was there, and gives way to everything else."""

import pytest

from tests.support.houses import ASCII, wj30, wj33, wj60

LISTED_OR_NOT = pytest.mark.parametrize("keys", ["do0: {}", "do7: {}"], ids=["listed", "unlisted"])
ON_OR_OFF = pytest.mark.parametrize("was_on", [False, True])


def blink(rig, ref="io/do0"):
    return rig.answer("blink", channel=ref, confirmed=True)


def begin(rig, was_on=False):
    """Returns with io/do0 away from where it was."""
    rig.devices["io"].drive("do0", was_on)
    rig.run(5.1 * was_on)  # until that has been read
    rig.truth.changes.clear()
    answers = rig.submit("blink", channel="io/do0", confirmed=True)
    rig.until(lambda: rig["io/do0"] != was_on)
    rig.run(0.1)
    return answers


@LISTED_OR_NOT
@ON_OR_OFF
def test_a_digital_output_goes_away_for_a_second(live, each_dialect, keys, was_on):
    rig = live(io=wj60(keys))
    answers = begin(rig, was_on)
    rig.until(lambda: answers)
    assert answers[0]["status"] == "ok"
    assert rig.truth.values("io/do0") == [not was_on, was_on]
    away, back = rig.truth.times("io/do0")
    assert back - away == pytest.approx(1, abs=0.15)
    rig.run(6)
    assert rig.truth.moved_outputs == {"io/do0"}
    true_states = ["OFF", "ON"] if was_on else ["ON", "OFF"]
    assert rig.states("io/do0")[-2:] == (true_states if "do0" in keys else [])


@pytest.mark.parametrize(
    ("keys", "signal", "before", "away"),
    [
        ("ao1: {}", "0-10V", 0, 5),
        ("ao1: {}", "±10V", -7.3, 0),
        ("ao0: {min: 2, max: 4}", "0-10V", 3.9, 2),
        ("ao0: {type: light, transition: 5s}", "0-10V", 7.777, 0),
        ("ao0: {type: fan, max: 6}", "0-10V", 0, 3),
    ],
)
def test_an_analog_one_keeps_its_limits_and_gets_its_own_signal_back(
    live, keys, signal, before, away
):
    rig = live(dim=wj33("ao0: {}", signal))
    rig.command("dim/ao0", before)
    rig.edit(dim=wj33(keys, signal))
    exact = rig["dim/ao0"]
    rig.truth.changes.clear()
    assert blink(rig, "dim/ao0")["status"] == "ok"
    assert rig.truth.values("dim/ao0") == [pytest.approx(away, abs=0.01), exact]


@pytest.mark.parametrize("confirmed", [{}, {"confirmed": False}, {"confirmed": "true"}])
def test_it_needs_confirming(live, confirmed):
    rig = live(io=wj60())
    assert "`confirmed: true`" in rig.refusal("blink", channel="io/do0", **confirmed)


def test_what_cannot_be_blinked_safely_is_refused(live):
    rig = live(
        io=wj60(
            "do0: {type: cover, close: do1, travel_time: 5s}, do2: {type: pulse}, do3: {type: lock}"
        ),
        dim=wj33("ao0: {type: light, relay: io/do4}, ao1: {}"),
        plant=wj30("ai0: {controls: dim/ao1}", "0-10V"),
        pump="model: modbus, channels: {top: {table: holding, register: 1, type: number, max: 9}}",
        away=wj60("do0: {}"),
    )
    rig.devices["away"].connected = False
    rig.run(7)
    began = rig.now
    for ref, reason in {
        "io/do0": "work together as one cover",
        "io/do1": "work together as one cover",
        "io/do2": "not safe for this pulse",
        "io/do3": "not safe for this lock",
        "io/do4": "work together as one light",
        "io/di0": "has no output",
        "dim/ao1": "follows a sensor",
        "pump/top": "not safe for this number",
        "away/do0": "away is offline",
        "away/do1": "away is offline",
        "nobody/do0": "no device",
    }.items():
        assert reason in blink(rig, ref)["error"]
    assert rig.writes(began) == []


@pytest.mark.parametrize("ref", ["dim/ao0", "dim/ao1"])
@pytest.mark.parametrize("each_dialect", [ASCII], ids=str)
def test_so_is_what_is_unknown_or_fading(live, each_dialect, ref):
    rig = live(dim=wj33("ao0: {type: light}"))
    assert "unknown" in blink(rig, ref)["error"]
    rig.command("dim/ao0", '{"brightness": 255, "transition": 60}')
    assert "being set" in blink(rig, "dim/ao0")["error"]


def test_one_at_a_time(live):
    rig = live(io=wj60())
    begin(rig)
    assert "another output is blinking" in blink(rig, "io/do1")["error"]


@pytest.mark.parametrize(("payload", "is_on"), [("ON", True), ("OFF", False), ("TOGGLE", True)])
def test_a_command_meanwhile_has_the_last_word(live, payload, is_on):
    rig = live(io=wj60("do0: {}"))
    begin(rig)
    rig.command("io/do0", payload, 6)
    assert rig.truth.values("io/do0") == ([True] if is_on else [True, False])


def test_an_unlisted_one_takes_no_command_meanwhile(live):
    rig = live(io=wj60("do7: {}"))
    begin(rig)
    rig.command("io/do0", "ON", 2)
    assert not rig["io/do0"]
    assert "no such output" in rig.errors("io/do0")[0]


@LISTED_OR_NOT
@ON_OR_OFF
def test_it_is_put_back_when_its_module_returns(live, keys, was_on):
    rig = live(io=wj60(keys))
    answers = begin(rig, was_on)
    rig.devices["io"].connected = False
    rig.run(20)
    assert "keeps trying" in answers[0]["error"]
    rig.devices["io"].connected = True
    rig.run(10)
    assert rig.truth.values("io/do0") == [not was_on, was_on]
    assert blink(rig)["status"] == "ok"


@LISTED_OR_NOT
@ON_OR_OFF
@pytest.mark.parametrize(
    "fate",
    [None, wj60("di0: {}"), wj60("do0: {type: light}"), wj60("do0: {name: Lamp}"), "stop"],
    ids=["removed", "unlisted", "retyped", "named", "stopped"],
)
def test_and_through_a_reload_or_a_shutdown(live, keys, was_on, fate):
    rig = live(io=wj60(keys), other=wj60("do0: {}"))
    begin(rig, was_on)
    if fate == "stop":
        rig.stop()
    else:
        rig.edit(io=fate)
        rig.run(2)
    assert rig.truth.values("io/do0") == [not was_on, was_on]


def test_and_when_a_reload_narrows_its_limits(live):
    rig = live(dim=wj33("ao0: {}"))
    rig.command("dim/ao0", 9)
    rig.submit("blink", channel="dim/ao0", confirmed=True)
    rig.until(lambda: not rig["dim/ao0"])
    rig.edit(dim=wj33("ao0: {max: 5}"))
    rig.until(lambda: rig["dim/ao0"] == pytest.approx(9, abs=0.01), 2)


@ON_OR_OFF
def test_restore_keeps_what_it_had_even_through_a_crash(live, was_on):
    rig = live(io=wj60("do0: {restore: true}"))
    rig.command("io/do0", "ON" if was_on else "OFF", 70)
    begin(rig, was_on)
    rig.run(0.7)
    rig.crash()
    rig.bridge.on_shut_down.pop()()
    rig.start().run(1)
    assert rig.truth.values("io/do0") == [not was_on, was_on]


def test_a_running_time_is_neither_renewed_nor_lost(live):
    rig = live(io=wj60("do0: {auto_off: 10s}"))
    rig.command("io/do0", "ON", 5)
    blink(rig)
    rig.run(10)
    on, _, _, off = rig.truth.times("io/do0")
    assert off - on == pytest.approx(10, abs=0.1)


def test_a_light_keeps_its_last_level(live):
    rig = live(dim=wj33("ao0: {type: light}"))
    rig.command("dim/ao0", '{"brightness": 20}')
    rig.command("dim/ao0", "OFF")
    assert blink(rig, "dim/ao0")["status"] == "ok"
    rig.command("dim/ao0", "ON")
    assert rig.state("dim/ao0")["brightness"] == 20


def test_a_coil_that_clears_itself_acts_once(live):
    rig = live(io="model: modbus, channels: {do0: {table: coil, register: 0, type: switch}}")
    rig.devices["io"].clears_itself.add("do0")
    blink(rig)
    rig.run(6)
    assert rig.truth.values("io/do0") == [True, False]


def test_a_refused_blink_says_so_and_owes_nothing(live):
    rig = live(io=wj60())
    rig.devices["io"].write_exception = 2
    assert "did not confirm" in blink(rig)["error"]
    rig.run(5)
    assert len(rig.writes()) == 1

"""Today's bridge against what 1.0.0 said. It may add keys and topics; all else is listed here."""

import json
import shutil
from fnmatch import fnmatchcase
from typing import NamedTuple

import pytest

from tests.released.script import HERE, move_in, observe, start

RECORD = HERE / "1.0.0"
PARTS = sorted(path.stem for path in RECORD.glob("*.json") if path.name != "state.json")
LOST = "(lost)"


class Change(NamedTuple):
    place: str  # the part and the keys within it; `*` stands for anything
    becomes: object  # the new value, or a function of the old and the new that accepts it
    reason: str

    def covers(self, place, old, new):
        if not fnmatchcase(place, self.place):
            return False
        return self.becomes(old, new) if callable(self.becomes) else self.becomes == new


CHANGES = [
    Change(
        "discovery > * > light_* > state_topic",
        lambda old, new: new == old.replace("/state", "/target") and is_dimmer(old),
        "Home Assistant counts each step from what a dimmer reports, so it is shown the target",
    ),
    Change(
        "discovery > *_boiler/config > components > number_target > step",
        0.5,
        "with `factor: 0.5`, a step of 1 put 21.5 out of reach",
    ),
    Change(
        "discovery > *_boiler/config > components > number_limit > step",
        1,
        "a step of 10 put most of the register's values out of reach",
    ),
    Change(
        "terminals > * > hall/do7",
        [True, False],
        "a `relay` found closed on a fan that is off is now opened, until the fan starts",
    ),
]


def is_dimmer(state_topic):
    return isinstance(recorded("states")["in use"][state_topic], dict)


def recorded(part):
    return json.loads((RECORD / f"{part}.json").read_text(encoding="utf-8"))


def differences(place, old, new):
    if has_ids(old) and has_ids(new):
        yield from differences(f"{place} > order", order(old, old), order(new, old))
        old, new = by_id(old), by_id(new)
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from differences(f"{place} > {key}", value, new.get(key, LOST))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(f"{place} > {index}", *pair)
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield place, old, new


def has_ids(value):
    return isinstance(value, list) and all(isinstance(x, dict) and "id" in x for x in value)


def by_id(entries):
    return {entry["id"]: entry for entry in entries}


def order(entries, among):
    return " ".join(key for key in by_id(entries) if key in by_id(among))


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return observe(tmp_path_factory.mktemp("house"))


@pytest.fixture(scope="module")
def changed(today):
    return {part: list(differences(part, recorded(part), today[part])) for part in PARTS}


def test_every_part_is_on_record(today):
    assert sorted(today) == PARTS


@pytest.mark.parametrize("part", PARTS)
def test_nothing_is_lost_or_changed_unless_it_is_listed(changed, part):
    unlisted = [
        f"{place}: {old!r} became {new!r}"
        for place, old, new in changed[part]
        if not any(change.covers(place, old, new) for change in CHANGES)
    ]
    assert not unlisted, "\n".join(unlisted)


def test_every_listed_change_still_happens(changed):
    found = [each for part in PARTS for each in changed[part]]
    assert [c.place for c in CHANGES if not any(c.covers(*each) for each in found)] == []


def test_an_event_or_an_error_on_a_quiet_channel_is_no_mere_addition(today):
    told = {topic for topic in today["events"] if topic.endswith(("/event", "/error"))}
    assert told <= recorded("events").keys()


def saved(key):
    return {ref: entry[key] for ref, entry in recorded("state")["channels"].items() if key in entry}


def level_of(rig, ref):
    """In the state file's terms."""
    state = rig.state(ref)
    if isinstance(state, dict):
        return state.get("brightness", 0)
    return float({"ON": 1, "OFF": 0}.get(state, state))


@pytest.fixture
def upgraded(tmp_path):
    """Today's bridge on the release's state file, and on modules that have lost their power."""
    (tmp_path / "state").mkdir()
    shutil.copy(RECORD / "state.json", tmp_path / "state")
    rig = start(move_in(tmp_path))
    yield rig
    rig.stop()


def test_the_state_file_holds_what_these_tests_look_at():
    keys = {key for entry in recorded("state")["channels"].values() for key in entry}
    assert keys == {"type", "restore", "level", "position"}


def test_saved_outputs_are_restored(upgraded):
    expected = saved("restore")
    assert {ref: level_of(upgraded, ref) for ref in expected} == expected


def test_a_bare_on_returns_to_the_saved_level(upgraded):
    # The release saved a valve's level too, but its ON opened it fully.
    valves = [ref for ref, kind in saved("type").items() if kind == "ao valve"]
    levels = saved("level") | dict.fromkeys(valves, 100)
    for word in ("OFF", "ON"):
        for ref in levels:
            upgraded.send(ref, word)
        upgraded.run(2)
    assert {ref: level_of(upgraded, ref) for ref in levels} == levels


def test_covers_know_their_saved_positions(upgraded):
    expected = {ref: round(position) for ref, position in saved("position").items()}
    assert {ref: upgraded.state(ref)["position"] for ref in expected} == expected

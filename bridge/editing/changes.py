"""What a form asks for, and what the document says afterwards."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from bridge.editing.findings import Refused
from bridge.editing.tree import Steps, Value, find, from_json, index_in, key_in
from bridge.spec.problems import quoted

APPEND = "-"
_LISTS_BY_ID = (("buses",), ("devices",))
_LONGEST_PATH = 10


@dataclass(frozen=True)
class Change:
    steps: Steps
    value: Value = None
    is_removal: bool = False

    @classmethod
    def parse(cls, change: object) -> Self:
        match change:
            case {"path": [*steps], "value": value, **rest} if not rest and _is_path(steps):
                return cls(tuple(steps), from_json(value))
            case {"path": [*steps], "remove": True, **rest} if not rest and _is_path(steps):
                return cls(tuple(steps), is_removal=True)
        example = '{"path": ["mqtt", "host"], "value": "broker.lan"}'
        raise Refused(f'this is no change; write {example}, or "remove": true for the value')


def apply(root: Value, change: Change, all_channels: Callable[[Value], list[str]]) -> Value:
    """`all_channels` gives those of a device that lists none."""
    match [str(step).lower() for step in change.steps]:
        case ["devices", _, "channels", _, *_]:
            return _with_channel_changed(root, change, all_channels)
    return _changed(root, change)


def _with_channel_changed(
    root: Value, change: Change, all_channels: Callable[[Value], list[str]]
) -> Value:
    """The channels that are not named stay as they are, listed or not."""
    steps, within = change.steps[:3], replace(change, steps=change.steps[3:])
    before = find(root, *steps) or list[Value](all_channels(find(root, *steps[:2])))
    is_listing_enough = len(within.steps) == 1 and not change.value
    if isinstance(before, list) and is_listing_enough and not change.is_removal:
        within = replace(within, value=find(before, *within.steps) or str(within.steps[0]))
    elif isinstance(before, list) and not is_listing_enough:
        before = {str(channel): {} for channel in before}
    after = _changed(before, within)
    if after == before:
        return root
    if not after:
        raise Refused("a device that lists no channel has them all; keep one, or remove the device")
    return _changed(root, Change(steps, after))


def _changed(value: Value, change: Change, depth: int = 0) -> Value:
    if depth == len(change.steps):
        return _spelt_like(value, change.value)
    step, passed = change.steps[depth], change.steps[:depth]
    is_by_id = tuple(str(each).lower() for each in passed) in _LISTS_BY_ID
    is_list = is_by_id or step == APPEND or isinstance(step, int)
    if value is None and change.is_removal:
        return None
    if value is None:
        value = [] if is_list else {}
    elif step == APPEND and not isinstance(value, list | dict):
        value = [value]  # a list of one may be written as its only entry
    if isinstance(value, dict):
        return _changed_map(value, change, depth)
    if isinstance(value, list):
        return _changed_list(value, change, depth, is_by_id)
    if change.is_removal:
        return value
    where = quoted("/".join(map(str, passed)))
    raise Refused(f"{where} is a single value, with no {quoted(step)} in it; set it as a whole")


def _changed_map(mapping: dict[str, Value], change: Change, depth: int) -> Value:
    key = key_in(mapping, change.steps[depth]) or str(change.steps[depth])
    if change.is_removal and (key not in mapping or depth + 1 == len(change.steps)):
        return {other: each for other, each in mapping.items() if other != key}
    return {**mapping, key: _changed(mapping.get(key), change, depth + 1)}


def _changed_list(entries: list[Value], change: Change, depth: int, is_by_id: bool) -> Value:
    step = change.steps[depth]
    index = None if step == APPEND else index_in(entries, step)
    if index is None and change.is_removal:
        return entries
    if index is None and isinstance(step, int) and step != len(entries):
        raise Refused(f'the list has no entry {step}; count from 0, or append with "{APPEND}"')
    if index is not None and change.is_removal and depth + 1 == len(change.steps):
        return entries[:index] + entries[index + 1 :]
    old = None if index is None else entries[index]
    entry = _changed(old, change, depth + 1)
    if is_by_id and isinstance(entry, dict) and not key_in(entry, "id") and not change.is_removal:
        is_named = index is None and isinstance(step, str) and step != APPEND
        if name := str(step) if is_named else find(old, "id"):
            entry = {(isinstance(old, dict) and key_in(old, "id")) or "id": name, **entry}
    index = len(entries) if index is None else index
    return [*entries[:index], entry, *entries[index + 1 :]]


def _spelt_like(old: Value, new: Value) -> Value:
    """Keys match in any letter case, and keep the one that they have."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key_in(old, key) or key: _spelt_like(find(old, key), new[key]) for key in new}
    if isinstance(old, list) and isinstance(new, list):
        return [_spelt_like(find(old, index), each) for index, each in enumerate(new)]
    return new


def _is_path(steps: list[object]) -> bool:
    return 0 < len(steps) <= _LONGEST_PATH and all(type(step) in (str, int) for step in steps)

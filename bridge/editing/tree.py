"""What a document says, as plain values: merges are done, but no secret is fetched."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bridge.config.document import parse_document
from bridge.editing.findings import Refused
from bridge.spec.nodes import Map, Node, Place, Secret, Seq, Text
from bridge.spec.problems import Problems


@dataclass(frozen=True)
class Reference:
    tag: str  # such as `!secret mqtt`


class Bare(str):
    """A number, a boolean, or a word that had no quotes. It needs none to stay what it is."""


Value = str | Reference | dict[str, "Value"] | list["Value"] | None
Steps = tuple[str | int, ...]


@dataclass(frozen=True)
class Leaf:
    steps: Steps  # keys in lower case, and list entries by name, so that they may be reordered
    value: str | Reference
    place: Place


class Document:
    """As the bridge's own reader sees a text. Raises ConfigError if it is no YAML."""

    def __init__(self, path: Path, text: str) -> None:
        self.references: dict[Reference, Place] = {}  # also those that a merge overrides
        self.problems = Problems()  # that it could read past, such as a repeated key
        root = parse_document(path, text, self.problems, self._note)
        self.value = _plain(root)
        self.leaves = list(_leaves(root, (), Place(str(path))))

    def _note(self, tag: str, name: str, place: Place) -> str:
        self.references.setdefault(Reference(f"{tag} {name}"), place)
        return tag


def key_in(mapping: Mapping[str, object], name: str | int) -> str | None:
    return next((key for key in mapping if key.lower() == str(name).lower()), None)


def index_in(entries: list[Value], step: str | int) -> int | None:
    if isinstance(step, int):
        return step if 0 <= step < len(entries) else None
    names = [name_of(entry) for entry in entries]
    return names.index(step.lower()) if step.lower() in names else None


def name_of(entry: Value) -> str | None:
    """A list's entry goes by its `id`, and a word by itself."""
    name = find(entry, "id") if isinstance(entry, dict) else entry
    if name is None and (find(entry, "port") or find(entry, "host")):
        return "main"  # the only bus needs no id
    return name.strip().lower() if isinstance(name, str) else None


def find(value: Value, *steps: str | int) -> Value:
    for step in steps:
        if isinstance(value, dict) and (key := key_in(value, step)) is not None:
            value = value[key]
        elif isinstance(value, list) and (index := index_in(value, step)) is not None:
            value = value[index]
        else:
            return None
    return value


def from_json(value: object) -> Value:
    match value:
        case None | str():
            return value
        case bool() | int() | float():
            return Bare(str(value).lower())
        case {"tag": str(tag), **rest} if not rest and re.fullmatch(r"!(secret|env) .+", tag):
            return Reference(tag)
        case dict():
            return {str(key): from_json(each) for key, each in value.items()}
        case list() | tuple():
            return [from_json(each) for each in value]
    raise Refused(f"a {type(value).__name__} cannot be written; give a JSON value")


def to_json(value: Value) -> Any:
    if isinstance(value, dict):
        return {key.lower(): to_json(each) for key, each in value.items()}
    if isinstance(value, list):
        return [to_json(each) for each in value]
    return {"tag": value.tag} if isinstance(value, Reference) else value


def _plain(node: Node) -> Value:
    if isinstance(node, Map):
        return {str(key): _plain(each) for key, each in node.items()}
    if isinstance(node, Seq):
        return [_plain(each) for each in node]
    return None if node is None else _scalar(node)


def _scalar(text: Text) -> str | Reference:
    return Reference(text.tag) if isinstance(text, Secret) else str(text)


def _leaves(node: Node, steps: Steps, place: Place) -> Iterator[Leaf]:
    if isinstance(node, Map):
        for key, each in node.items():
            yield from _leaves(each, (*steps, key.lower()), key.place)
    elif isinstance(node, Seq):
        for index, each in enumerate(node):
            yield from _leaves(each, (*steps, name_of(_plain(each)) or index), place)
    elif node is not None:
        yield Leaf(steps, _scalar(node), place)

"""Builds nodes from PyYAML's events. Its own loader would make `010` eight and `No` false."""

import os
from collections.abc import Callable
from pathlib import Path

import yaml

from bridge.config.source import read_text, with_plain_line_ends, with_plain_spaces
from bridge.config.syntax import explain
from bridge.spec.nodes import Map, Node, Place, Secret, Seq, Text
from bridge.spec.problems import Problems, quoted

# The value for a tag and a name, such as `!env` and `HOME`. None if there is none.
Fetch = Callable[[str, str, Place], str | None]

REFERENCE_TAGS = ("!secret", "!env")
_DEEPEST = 20
_MOST_VALUES = 200_000


def read_document(
    path: Path,
    problems: Problems,
    named_at: Place | None = None,
    secrets_beside: Path | None = None,
    text: str | None = None,
) -> Node:
    text = read_text(path, problems, named_at) if text is None else text
    secrets = _Secrets(path, secrets_file(secrets_beside or path), problems)
    return parse_document(path, text, problems, secrets.fetch)


def secrets_file(config_file: Path) -> Path:
    return config_file.with_name("secrets.yaml")


def parse_document(path: Path, text: str, problems: Problems, fetch: Fetch) -> Node:
    """Reads nothing but the text."""
    text = with_plain_spaces(with_plain_line_ends(text), str(path), problems)
    try:
        return _Builder(path, text, problems, fetch).build()
    except yaml.MarkedYAMLError as error:
        line, message = explain(error, text)
        raise problems.fatal(Place(str(path), line), message) from None
    except yaml.reader.ReaderError as error:
        place = Place(str(path), text.count("\n", 0, error.position) + 1)
        raise problems.fatal(place, "there is a control character here; delete it") from None
    except (ValueError, OverflowError):  # PyYAML's answer to an escape such as "\UFFFFFFFF"
        message = "a backslash escape is not valid; use 'single quotes'"
        raise problems.fatal(Place(str(path)), message) from None


class _Secrets:
    def __init__(self, asking_file: Path, file: Path, problems: Problems) -> None:
        self._asking_file = asking_file
        self._file = file
        self._problems = problems
        self._secrets: Node = None

    def fetch(self, tag: str, name: str, place: Place) -> str | None:
        if tag == "!env":
            if name not in os.environ:
                self._problems.add(place, f"the variable {quoted(name)} is not set; export it")
            return os.environ.get(name)
        if self._secrets is None and self._asking_file != self._file:
            self._secrets = Map(place)
            if self._file.exists():
                self._secrets = read_document(self._file, self._problems, place)
        value = self._secrets.find(name) if isinstance(self._secrets, Map) else None
        if isinstance(value, Text):
            return value[:]
        self._problems.add(place, f"there is no secret {quoted(name)}; add it to {self._file}")
        return None


class _Builder:
    def __init__(self, path: Path, text: str, problems: Problems, fetch: Fetch) -> None:
        self._file = str(path)
        self._fetch = fetch
        self._events = yaml.parse(text, yaml.SafeLoader)
        self._problems = problems
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def build(self) -> Node:
        root = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, 0)
                if root is not None and node is not None:
                    self._problems.add(node.place, "a second document starts; remove the ---")
                root = node if root is None else root
        return root

    def _node(self, event: yaml.Event, depth: int) -> Node:
        assert isinstance(event, yaml.NodeEvent)
        place, before = self._place(event), self._values
        if depth > _DEEPEST:
            raise self._problems.fatal(place, f"nested more than {_DEEPEST} deep; flatten it")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                cure = "define its &anchor above, or put quotes round a value that starts with *"
                raise self._problems.fatal(place, f"this *alias is unknown; {cure}")
            node, size = self._anchors[event.anchor]
            self._count(size, place)
            return node
        self._count(1, place)
        if isinstance(event, yaml.ScalarEvent):
            node = self._scalar(event, place)
        elif isinstance(event, yaml.MappingStartEvent):
            node = self._map(place, depth + 1)
        else:
            node = Seq(place)
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                node.append(self._node(item, depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _map(self, place: Place, depth: int) -> Map:
        node, merged = Map(place), list[Node]()
        seen: dict[str, Text] = {}
        previous: tuple[Text, yaml.Event] | None = None
        while not isinstance(key_event := next(self._events), yaml.MappingEndEvent):
            key = self._node(key_event, depth)
            value = self._node(value_event := next(self._events), depth)
            if not isinstance(key, Text) or isinstance(key, Secret):
                self._problems.add(self._place(key_event), "a key must be plain text")
            elif key == "<<":
                merged += value if isinstance(value, Seq) else [value]
            elif value is None and previous and is_decimal_comma(previous[1], key_event):
                node[previous[0]] = Text.at(key.place, f"{node[previous[0]]},{key}")
            elif (first := seen.setdefault(key.lower(), key)) is not key:
                cure = f"remove this one or the one in line {first.place.line}"
                self._problems.add(key.place, f"{quoted(key)} is repeated; {cure}")
            else:
                node[key], previous = value, (key, value_event)
        for defaults in merged:
            if isinstance(defaults, Map):
                node = node.over(defaults)
            else:
                self._problems.add(place, "<< needs an *alias of `key: value` pairs")
        return node

    def _scalar(self, event: yaml.ScalarEvent, place: Place) -> Node:
        if event.tag in REFERENCE_TAGS:
            found = self._fetch(event.tag, event.value, place)
            secret = Secret.at(place, found or "")
            secret.tag = f"{event.tag} {event.value}"
            return None if found == "" else secret
        if event.tag and not event.tag.startswith("tag:yaml.org"):
            cure = "only !secret and !env exist; put quotes round a value that starts with !"
            self._problems.add(place, f"this !tag is unknown: {cure}")
        if event.style is None and event.value in ("", "~", "null"):
            return None
        event.value.encode()  # raises on a lone surrogate, which no topic or payload can carry
        return Text.at(place, event.value)

    def _count(self, values: int, place: Place) -> None:
        self._values += values
        if self._values > _MOST_VALUES:
            message = f"it expands to more than {_MOST_VALUES:,} values; use fewer aliases"
            raise self._problems.fatal(place, message)

    def _place(self, event: yaml.Event) -> Place:
        return Place(self._file, event.start_mark.line + 1 if event.start_mark else 1)


def is_decimal_comma(value: yaml.Event, key: yaml.Event) -> bool:
    """To YAML, `{min: 0,5}` is a `min` of 0 and a key 5."""
    if not isinstance(value, yaml.ScalarEvent) or not isinstance(key, yaml.ScalarEvent):
        return False
    adjacent = (
        value.end_mark and key.start_mark and key.start_mark.index == value.end_mark.index + 1
    )
    return bool(adjacent) and value.value[-1:].isdigit() and key.value[:1].isdigit()

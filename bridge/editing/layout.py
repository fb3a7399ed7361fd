"""Where in a text each part of its document stands."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from functools import cached_property

import yaml

from bridge.config.document import REFERENCE_TAGS, is_decimal_comma
from bridge.config.source import with_plain_spaces
from bridge.editing.tree import Bare, Reference, Value, key_in
from bridge.spec.problems import Problems

MERGE = "<<"
_GAP = re.compile(r"(?:\s|#.*)*")
_PROPERTY = re.compile(r"!<[^>]*>|[&!][^\s,{}\[\]]*")


class NotYaml(Exception):
    pass


@dataclass(eq=False)
class Part:
    event: yaml.NodeEvent
    start: int  # of its anchor or tag, if it has one
    body: int
    end: int
    entries: list["Entry"] = field(default_factory=list)
    target: "Part | None" = None  # of an alias
    aliases: list["Part"] = field(default_factory=list)

    @property
    def is_map(self) -> bool:
        return isinstance(self.event, yaml.MappingStartEvent)

    @property
    def is_block(self) -> bool:
        return isinstance(self.event, yaml.CollectionStartEvent) and not self.event.flow_style

    @property
    def anchor(self) -> str | None:
        return None if self.target else self.event.anchor

    @property
    def tag(self) -> str | None:
        return getattr(self.event, "tag", None)

    @property
    def style(self) -> str | None:
        return getattr(self.event, "style", None)

    @cached_property
    def value(self) -> Value:
        if self.target:
            return self.target.value
        if isinstance(self.event, yaml.ScalarEvent):
            text = self.event.value
            if self.tag in REFERENCE_TAGS:
                return Reference(f"{self.tag} {text}")
            return text if self.style else None if text in ("", "~", "null") else Bare(text)
        if self.is_map:
            return {key: part.value for key, part in self.members.items()}
        return [entry.part.value for entry in self.entries]

    @cached_property
    def members(self) -> dict[str, "Part"]:
        """A mapping's own, and those that it has from merges."""
        if self.target:
            return self.target.members
        members = {each.name: each.part for each in self.entries if each.key and not each.is_merge}
        for merged in (each.part.target or each.part for each in self.entries if each.is_merge):
            for defaults in [merged] if merged.is_map else [each.part for each in merged.entries]:
                for key, part in defaults.members.items():
                    if key_in(members, key) is None:
                        members[key] = part
        return members

    def entry(self, step: str | int) -> "Entry | None":
        if isinstance(step, int):
            return self.entries[step]
        return next((each for each in self.entries if each.name.lower() == step.lower()), None)

    def walk(self) -> list["Part"]:
        """Itself, and all that is written inside it."""
        inside = (part for each in self.entries for part in (each.key, each.part) if part)
        return [self, *(part for each in inside for part in each.walk())]


@dataclass
class Entry:
    start: int  # of its key or its dash
    key: Part | None
    part: Part

    @property
    def name(self) -> str:
        return self.key.value if self.key and isinstance(self.key.value, str) else ""

    @property
    def is_merge(self) -> bool:
        return self.name == MERGE


def lay_out(text: str) -> Part | None:
    """None for an empty document. Raises NotYaml."""
    try:
        return _Reader(text).root()
    except (yaml.YAMLError, ValueError, OverflowError, RecursionError):
        raise NotYaml from None


def next_word(text: str, index: int) -> int:
    """Past spaces and comments."""
    gap = _GAP.match(text, index)
    return gap.end() if gap else index


def line_start(text: str, index: int) -> int:
    return text.rfind("\n", 0, index) + 1


def line_end(text: str, index: int) -> int:
    return end if (end := text.find("\n", index)) >= 0 else len(text)


def column(text: str, index: int) -> int:
    return index - line_start(text, index)


class _Reader:
    def __init__(self, text: str) -> None:
        tidy = with_plain_spaces(text, "", Problems())
        self._text = text
        self._events = yaml.parse(tidy, yaml.SafeLoader)
        self._anchors: dict[str | None, Part] = {}
        # PyYAML's marks are in the tidied text. The two differ in blanks alone, so count the rest.
        self._in_tidy = [ink.start() for ink in re.finditer(r"[^ \t\xa0\n]", tidy)]
        self._in_text = [
            ink.start() for ink in re.finditer(r"(?m)^[ \t\xa0]*```|[^ \t\xa0\n]", text)
        ]

    def root(self) -> Part | None:
        roots = [self._part(each) for each in self._events if isinstance(each, yaml.NodeEvent)]
        roots = [root for root in roots if root.start < root.end]
        if len(roots) > 1:
            raise NotYaml
        return roots[0] if roots else None

    def _part(self, event: yaml.Event) -> Part:
        assert isinstance(event, yaml.NodeEvent)
        start, end = self._span(event)
        part = Part(event, start, start, end)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise NotYaml
            part.target = self._anchors[event.anchor]
            part.target.aliases.append(part)
            return part
        for _ in filter(None, (part.anchor, part.tag)):
            if written := _PROPERTY.match(self._text, part.body):
                part.body = next_word(self._text, written.end())
        if isinstance(event, yaml.CollectionStartEvent):
            self._fill(part)
        part.body = min(part.body, part.end)
        if event.anchor:
            self._anchors[event.anchor] = part
        return part

    def _fill(self, parent: Part) -> None:
        entries = parent.entries
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            first = self._part(event)
            if not parent.is_map:
                dash = next_word(self._text, entries[-1].part.end if entries else parent.body)
                entries.append(Entry(dash if parent.is_block else first.start, None, first))
                continue
            part = self._part(next(self._events))
            if entries and part.value is None and is_decimal_comma(entries[-1].part.event, event):
                whole = entries[-1].part
                whole.value, whole.end = f"{whole.value},{first.value}", first.end
            else:
                entries.append(Entry(first.start, first, part))
        parent.end = entries[-1].part.end if parent.is_block else self._span(event)[1]

    def _span(self, event: yaml.Event) -> tuple[int, int]:
        """Without the blanks at either end."""
        assert event.start_mark
        assert event.end_mark
        first = bisect_left(self._in_tidy, event.start_mark.index)
        after = bisect_left(self._in_tidy, event.end_mark.index)
        end = self._in_text[after - 1] + 1 if after else 0
        is_empty = first == after and isinstance(event, yaml.ScalarEvent)
        return end if is_empty or first == len(self._in_text) else self._in_text[first], end

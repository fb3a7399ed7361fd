"""Values as YAML, in the style of the manual's examples."""

import re
import sys

import yaml

from bridge.editing.tree import Bare, Reference, Value

_INDENT = 2
_SAFE_WITHOUT_QUOTES = re.compile(r"(?![-?] |-$)[^\s!&*|>'\"%@`#,:?\[\]{}][^#,?\[\]{}]*(?<![ :])")


def inline(value: Value, quote: str | None = None) -> str:
    """On one line, and fit to stand between brackets too."""
    if isinstance(value, dict):
        return "{" + ", ".join(pair(key, each) for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, Reference):
        tag, _, name = value.tag.partition(" ")
        return f"{tag} {inline(name)}"
    if value is None:
        return "null"
    if quote == "'" and value.isprintable():
        return "'" + value.replace("'", "''") + "'"
    return value if quote != '"' and _is_read_as_typed(value) else _quoted(value)


def pair(key: str, value: Value) -> str:
    return f"{_key(key)}: {inline(value)}"


def block_entry(key: str | None, value: Value, indent: int, depth: int) -> str:
    """From its key or, with none, its dash. `depth` is 1 for a top-level key."""
    if not suits_block(value, depth):
        return f"- {inline(value)}" if key is None else pair(key, value)
    lines = block(value, indent + _INDENT, depth)
    return f"- {lines.lstrip()}" if key is None else f"{_key(key)}:{lines}"


def block(value: Value, indent: int, depth: int) -> str:
    """A collection's entries, each on a new line."""
    assert isinstance(value, dict | list)
    entries = value.items() if isinstance(value, dict) else [(None, each) for each in value]
    margin = "\n" + " " * indent
    return "".join(margin + block_entry(key, each, indent, depth + 1) for key, each in entries)


def suits_block(value: Value, depth: int) -> bool:
    """Sections, devices and their lists of channels do; a channel fits on a line."""
    if not value or not isinstance(value, dict | list):
        return False
    inside = value.values() if isinstance(value, dict) else value
    return depth <= 2 or (depth == 3 and any(isinstance(each, dict) for each in inside))


def _key(key: str) -> str:
    return inline(Bare(key) if key.isdecimal() else key)


def _is_read_as_typed(text: str) -> bool:
    if not text.isprintable() or ": " in text or not _SAFE_WITHOUT_QUOTES.fullmatch(text):
        return False
    # The bridge would keep `No` and `010` as they are, but other tools read this file too.
    patterns = yaml.SafeLoader.yaml_implicit_resolvers.get(text[0], [])
    return isinstance(text, Bare) or not any(pattern.match(text) for _, pattern in patterns)


def _quoted(text: str) -> str:
    dumped = yaml.safe_dump(str(text), default_style='"', allow_unicode=True, width=sys.maxsize)
    return dumped.rstrip("\n").replace("\xa0", r"\_")  # which the reader would take for a space

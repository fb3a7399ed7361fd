"""A text with numbered masks in place of its passwords, and the way back."""

import re
from pathlib import Path

from bridge.editing.passwords import Span, joined, password_spans
from bridge.editing.splices import splice
from bridge.editing.tree import Document, Value
from bridge.spec.nodes import Place
from bridge.spec.problems import ConfigError

MASK = re.compile(r"<hidden-\d+>")


def is_masked(value: Value) -> bool:
    return isinstance(value, str) and bool(MASK.search(value))


class Masked:
    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        self._hidden: dict[str, str] = {}
        for number, (start, end) in reversed(list(enumerate(_to_hide(text), 1))):
            mask = f"<hidden-{number}>"
            self._hidden[mask] = text[start:end]
            text = splice(text, start, end, mask)
        self.text = text

    def unmask(self, text: str) -> str:
        """Raises ConfigError if a password would come to light, or change what is around it."""
        masks = list(MASK.finditer(text))
        if not masks:
            return text
        restored = MASK.sub(lambda mask: self._hidden.get(mask[0], mask[0]), text)
        spans, shift = _to_hide(restored), 0
        for mask in masks:
            if mask[0] not in self._hidden:
                raise self._mistake(text, mask, "stands for no password; type one in its place")
            start, length = mask.start() + shift, len(self._hidden[mask[0]])
            shift += length - len(mask[0])
            if not any(first <= start and start + length <= last for first, last in spans):
                message = "is a password, which would show here; remove it, or put it back"
                raise self._mistake(text, mask, message)
        if not self._reads_alike(text, restored):
            message = "or another mask hides what YAML misreads; type that password anew, in quotes"
            raise self._mistake(text, masks[0], message)
        return restored

    def _reads_alike(self, masked: str, restored: str) -> bool:
        try:
            return _is_alike(*(Document(self._path, each).value for each in (masked, restored)))
        except ConfigError:
            return False

    def _mistake(self, text: str, mask: re.Match[str], message: str) -> ConfigError:
        place = Place(str(self._path), text.count("\n", 0, mask.start()) + 1)
        return ConfigError([(place, f"{mask[0]} {message}")])


def _to_hide(text: str) -> list[Span]:
    """What merely looks like a mask is hidden too, so that it comes back as it was."""
    return joined([*password_spans(text), *(mask.span() for mask in MASK.finditer(text))])


def _is_alike(masked: Value, restored: Value) -> bool:
    if isinstance(masked, dict) and isinstance(restored, dict):
        same_keys = list(masked) == list(restored)
        return same_keys and all(map(_is_alike, masked.values(), restored.values()))
    if isinstance(masked, list) and isinstance(restored, list):
        return len(masked) == len(restored) and all(map(_is_alike, masked, restored))
    return isinstance(restored, str) if is_masked(masked) else masked == restored

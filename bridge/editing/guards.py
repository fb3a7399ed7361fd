"""What a submitted text may not do. Nothing that it names is read until it has passed."""

from collections.abc import Callable, Iterator
from pathlib import Path

from bridge.editing import reach
from bridge.editing.masks import is_masked
from bridge.editing.tree import Document, Leaf, Reference, Steps, Value, find, to_json
from bridge.spec.model import MqttConfig
from bridge.spec.nodes import Place
from bridge.spec.problems import ConfigError, quoted

Breach = tuple[Place, str]

_BY_HAND = "or edit the file itself"
_MOST_BROKEN_LINES = 20


class Guards:
    def __init__(self, path: Path, masked_text: str) -> None:
        """All that the stored text does is allowed, since its owner wrote it."""
        self._path = path
        self.old = _salvage(path, masked_text)
        self._old_values = {(leaf.steps, leaf.value) for leaf in self.old.leaves}
        self._old_names = {(_rule(leaf.steps), leaf.value) for leaf in self.old.leaves}

    def check(self, text: str) -> None:
        """Raises ConfigError."""
        new = Document(self._path, text)
        if breaches := [*self._secrets(new), *self._broker(new), *self._files(new)]:
            raise ConfigError(breaches)

    def why_not(self, steps: Steps, name: Value) -> str | None:
        """Why this key may not name this file."""
        rule = _rule(steps)
        if not rule or not isinstance(name, str) or (rule, name) in self._old_names:
            return None
        if not name.isprintable():
            return f"{steps[-1]}: has a line break or a control character in it; remove that"
        reason = rule(self._path, name.strip())
        return reason and f"{steps[-1]}: {quoted(name)} {reason}, {_BY_HAND}"

    def _secrets(self, new: Document) -> Iterator[Breach]:
        unknown = new.references.keys() - self.old.references.keys()
        for reference in unknown:
            message = f"is new, and could show a secret; type the value, {_BY_HAND}"
            yield new.references[reference], f"{quoted(reference.tag)} {message}"
        for leaf in filter(_is_stored, new.leaves):
            if leaf.value not in unknown and (leaf.steps, leaf.value) not in self._old_values:
                where = quoted("/".join(map(str, leaf.steps)))
                yield leaf.place, f"a secret may not move to {where}; type the value, {_BY_HAND}"

    def _broker(self, new: Document) -> Iterator[Breach]:
        if _destination(new) == _destination(self.old):
            return
        for leaf in filter(_is_stored, new.leaves):
            if leaf.steps in (("mqtt", "username"), ("mqtt", "password")):
                message = "is stored for another broker, or another way to it; type it anew"
                yield leaf.place, f"{leaf.steps[-1]}: {message}"

    def _files(self, new: Document) -> Iterator[Breach]:
        for leaf in new.leaves:
            if reason := self.why_not(leaf.steps, leaf.value):
                yield leaf.place, reason


def _is_stored(leaf: Leaf) -> bool:
    return isinstance(leaf.value, Reference) or is_masked(leaf.value)


def _rule(steps: Steps) -> Callable[[Path, str], str | None] | None:
    match steps:
        case ("state_dir",) | ("mqtt", "tls", _):
            return reach.why_not_file
        case ("devices", _, "profile"):
            return reach.why_not_profile
        case ("buses", _, "port"):
            return reach.why_not_port
    return None


def _destination(document: Document) -> dict[str, object]:
    """With its defaults, since a form may spell them out."""
    tls = find(document.value, "mqtt", "tls")
    usual = MqttConfig()
    defaults = {
        "host": usual.host,
        "port": str(usual.port) if tls in (None, "false") else "8883",
        "transport": usual.transport,
        "path": usual.path,
        "tls": "false",
    }
    given = {key: to_json(find(document.value, "mqtt", key)) for key in defaults}
    return {key: defaults[key] if given[key] is None else given[key] for key in defaults}


def _salvage(path: Path, text: str) -> Document:
    """Without its broken lines, so that mending one does not cost the secrets of the others."""
    lines = text.split("\n")
    for _ in range(_MOST_BROKEN_LINES):
        try:
            return Document(path, "\n".join(lines))
        except ConfigError as error:
            for place, _message in error.problems:
                lines[place.line - 1] = ""
    return Document(path, "")

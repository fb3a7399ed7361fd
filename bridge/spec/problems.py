"""Collects every mistake in a configuration, so that all are reported in one go."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import voluptuous as vol

from bridge.command import printable
from bridge.spec.nodes import Map, Node, Place, Secret
from bridge.spec.suggestions import guesses, is_other_name, suggest

Schema = Mapping[str, Callable[[Any], Any]]


class ConfigError(Exception):
    def __init__(self, problems: Iterable[tuple[Place, str]]) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=lambda problem: problem[0])
        super().__init__("\n".join(f"{place}: {message}" for place, message in self.problems))


class Doubtful(float):
    """A valid number that was probably not meant."""

    doubt: str


class Problems:
    def __init__(self) -> None:
        self._found: list[tuple[Place, str]] = []
        self._doubts: set[tuple[Place, str]] = set()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{place}: {message}" for place, message in sorted(self._doubts))

    def warn(self, place: Place, message: str) -> None:
        self._doubts.add((place, message))

    def add(self, place: Place, message: str) -> None:
        self._found.append((place, message))

    def fatal(self, place: Place, message: str) -> ConfigError:
        return ConfigError([*self._found, (place, message)])

    def raise_any(self) -> None:
        if self._found:
            raise ConfigError(self._found)

    def section(
        self,
        node: Node,
        schema: Schema,
        what: str,
        place: Place,
        hints: Mapping[str, str] | None = None,
    ) -> "Fields":
        """The keys that are in order. `hints` explain keys that belong somewhere else."""
        fields = Fields(self, what, place)
        if node is not None and not isinstance(node, Map):
            example = ", ".join(list(schema)[:3])
            self.add(node.place, f"{what} must be `key: value` pairs, such as {example}")
            fields.places = dict.fromkeys(schema, node.place)  # so that none is reported missing
            return fields
        is_in_password = False
        for key, value in (node or {}).items():
            name = key.lower()
            is_in_password = name.startswith("password") or (is_in_password and value is None)
            if name not in schema and is_in_password and value is None:  # so it is not quoted
                cure = "write it as `password: 'in quotes'`"
                self.add(
                    key.place, f"{what} has a password that YAML cannot tell from a key; {cure}"
                )
            elif name not in schema:
                hint = None if is_other_name(name, schema) else (hints or {}).get(name)
                cure = hint or suggest(name, schema)
                self.add(key.place, f"{what} has no key {quoted(key)}; {cure}")
                for meant in () if hint else guesses(name, schema):
                    fields.places.setdefault(meant, place)  # so that it is not reported missing
            elif value is not None:
                fields.places[name] = key.place
                if isinstance(value, Secret) and not value:
                    continue  # already reported as not found
                try:
                    fields[name] = vol.Schema(schema[name])(value)
                except vol.Invalid as error:
                    fields.complain(name, error.msg)
                if isinstance(number := fields.get(name), Doubtful):
                    fields.warn(name, number.doubt)
        return fields


class Fields(dict[str, Any]):
    """A section's valid values. A key that was given but is wrong has a place and no value."""

    def __init__(self, problems: Problems, what: str, place: Place) -> None:
        super().__init__()
        self.places: dict[str, Place] = {}
        self.place = place
        self._problems = problems
        self._what = what

    def given(self, key: str) -> bool:
        return key in self.places

    def is_wrong(self, *keys: str) -> bool:
        return any(self.given(key) and key not in self for key in keys)

    def complain(self, key: str, message: str) -> None:
        self._problems.add(self.places.get(key, self.place), f"{key}: {message}")

    def refuse(self, key: str, message: str) -> None:
        """Complain, and keep its value from later checks."""
        self.complain(key, message)
        del self[key]

    def warn(self, key: str, message: str) -> None:
        self._problems.warn(self.places.get(key, self.place), f"{key}: {message}")

    def require(self, key: str, cure: str) -> None:
        if not self.given(key):
            self._problems.add(self.place, f"{self._what} has no `{key}`; {cure}")

    def take_section(self, key: str, schema: Schema) -> "Fields":
        """The keys under a key, which has no value until it is given one again."""
        return self._problems.section(self.pop(key), schema, f"`{key}`", self.places[key])

    def only(self, keys: Collection[str]) -> dict[str, Any]:
        return {key: value for key, value in self.items() if key in keys}


def quoted(value: object) -> str:
    return str(value) if isinstance(value, Secret) else f'"{printable(str(value))}"'

"""What is wrong with a text, and why it was not saved."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from bridge.spec.problems import ConfigError


@dataclass(frozen=True)
class Finding:
    file: str
    line: int | None  # None if it is about the file as a whole
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.message}" if self.line else self.message

    @classmethod
    def parse(cls, warning: str) -> Self:
        file, line, message = re.split(r":(\d+): ", warning, maxsplit=1)
        return cls(file, int(line), message)


@dataclass(frozen=True)
class Report:
    mistakes: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()


class Refused(Exception):
    """Nothing was written. The message gives cause and cure."""

    def __init__(self, message: str, mistakes: Iterable[Finding] = ()) -> None:
        super().__init__(message)
        self.mistakes = tuple(mistakes)


class Stale(Refused):
    def __init__(self, name: str) -> None:
        super().__init__(f"{name} has changed since it was read; read it again and redo the change")


def mistakes_in(error: ConfigError) -> tuple[Finding, ...]:
    return tuple(Finding(place.file, place.line, message) for place, message in error.problems)

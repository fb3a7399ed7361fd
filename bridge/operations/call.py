"""What an operation declares, and what it is given for each request."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from bridge.spec.features import Json
from bridge.spec.values import Validator

Tell = Callable[[Json], None]


class Declined(Exception):
    """A request that is not taken on: its cause and its cure."""


class Call:
    """One request under way. Only its first answer counts. For the loop's thread alone."""

    def __init__(self, respond: Tell, report: Tell) -> None:
        self.is_answered = False
        self._respond = respond
        self._report = report

    def progress(self, news: Json) -> None:
        if not self.is_answered:
            self._report(news)

    def succeed(self, data: Json) -> None:
        self._answer({"status": "ok", "data": data})

    def fail(self, error: str, data: Json | None = None) -> None:
        self._answer({"status": "error", "data": data or {}, "error": error})

    def _answer(self, envelope: Json) -> None:
        if not self.is_answered:
            self.is_answered = True
            self._respond(envelope)


@dataclass(frozen=True)
class Operation:
    """`run(call, **keys)` answers the call, now or later, or raises Declined. It never blocks."""

    run: Callable[..., None]
    keys: Mapping[str, Validator] = field(default_factory=dict)
    required: Collection[str] = ()
    largest_payload: int = 1024

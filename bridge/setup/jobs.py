"""Work that blocks, done on a thread for a call that lives on the loop."""

import logging
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import TypeVar

import voluptuous as vol

from bridge.bus.port import PortError
from bridge.clock import Clock
from bridge.editing.findings import Refused, Stale, mistakes_in
from bridge.errors import Failure, UsageError
from bridge.loop import Action
from bridge.operations.call import Call, Declined
from bridge.protocol.request import ExchangeError
from bridge.spec.features import Json
from bridge.spec.problems import ConfigError

log = logging.getLogger(__name__)
T = TypeVar("T")


@dataclass(frozen=True)
class Jobs:
    post: Callable[[Action], None]

    def answer(self, call: Call, work: Callable[[], Json]) -> None:
        self.start(call, work, call.succeed)

    def start(self, call: Call, work: Callable[[], T], then: Callable[[T], None]) -> None:
        """`then` is called on the loop, unless the work raises, which fails the call."""

        def run() -> None:
            try:
                self.post(partial(then, work()))
            except Exception as error:  # no request is worth stopping the house for
                self.post(partial(call.fail, *_explained(error)))

        Clock().spawn(run)


def confirmation(value: object) -> bool:
    if value is not True:
        raise vol.Invalid("must be true, once a person has agreed")
    return True


def _explained(error: Exception) -> tuple[str, Json]:
    match error:
        case ConfigError():
            return _explained(Refused(str(error), mistakes_in(error)))
        case Refused():
            mistakes = [asdict(each) for each in error.mistakes]
            return str(error), {"mistakes": mistakes, "stale": isinstance(error, Stale)}
        case Declined() | Failure() | UsageError() | PortError() | ExchangeError():
            return str(error), {}
    log.error("a request failed", exc_info=error)
    return "the bridge failed at this request; its log has the details", {}

"""`reload`: read the file again, and change what differs."""

import logging
from collections.abc import Callable

from bridge.clock import Clock
from bridge.errors import UsageError
from bridge.loop import Loop
from bridge.operations.call import Call, Operation, Tell
from bridge.spec.model import Config
from bridge.spec.problems import ConfigError

log = logging.getLogger(__name__)


class Reloads:
    """The file is read on a thread, as a large one takes a Raspberry Pi seconds.

    Requests that come meanwhile share the next reading, so the last answer is of the last file.
    """

    def __init__(
        self,
        read: Callable[[], Config],
        apply: Callable[[Config, Tell], None],
        loop: Loop,
        clock: Clock,
    ) -> None:
        self.operation = Operation(self.ask)
        self._read = read
        self._apply = apply
        self._loop = loop
        self._clock = clock
        self._waiting: list[Call] = []
        self._served: list[Call] = []

    def ask(self, call: Call) -> None:
        self._waiting.append(call)
        if not self._served:
            self._serve_next()

    def _serve_next(self) -> None:
        self._served, self._waiting = self._waiting, []
        if self._served:
            self._clock.spawn(self._read_file)

    def _read_file(self) -> None:
        try:
            self._loop.post(self._apply, self._read(), self._applied)
        except (ConfigError, UsageError) as error:
            self._loop.post(self._refused, str(error))
        except Exception:  # no file is worth stopping the house for
            log.exception("the file could not be read")
            self._loop.post(self._refused, "the file could not be read; the log has the details")

    def _applied(self, report: dict[str, object]) -> None:
        for call in self._served:
            call.succeed(report)
        self._serve_next()

    def _refused(self, mistakes: str) -> None:
        log.warning("not reloaded, so nothing has changed:\n%s", mistakes)
        for call in self._served:
            call.fail(mistakes, {"mistakes": mistakes.splitlines()})
        self._serve_next()

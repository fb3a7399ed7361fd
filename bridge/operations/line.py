"""`line`: the figures of each bus and device, the recent errors, and the last frames."""

import logging
import math
import re
import time
from collections import deque
from collections.abc import Callable

from bridge.bus.bus import Bus
from bridge.operations.buses import Buses
from bridge.operations.call import Call, Operation
from bridge.protocol.meaning import explained
from bridge.protocol.request import show
from bridge.spec.features import Json

MOST_FRAMES = 100  # for each bus
MOST_ERRORS = 50
_LONGEST_MESSAGE = 1000
_SHORTEST_PERIOD = 2.0  # to average over, however many ask


class Warnings(logging.Handler):
    """The last that the bridge has logged, from any thread."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.recent = deque[Json](maxlen=MOST_ERRORS)
        logging.getLogger("bridge").addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()[:_LONGEST_MESSAGE]
        named = re.fullmatch(r"((?:bus )?[^\s:]+): (.*)", text, re.DOTALL)
        source, message = named.groups() if named else ("bridge", text)
        self.recent.append({"time": record.created, "source": source, "message": message})

    def stop(self) -> None:
        logging.getLogger("bridge").removeHandler(self)


class LineReport:
    def __init__(self, buses: Buses, health: Callable[[], Json], warnings: Warnings) -> None:
        self.operation = Operation(self._answer)
        self._buses = buses
        self._health = health
        self._warnings = warnings
        self._now = buses.loop.now
        self._figures: Json = {}
        self._figured_at = -math.inf
        self.tap()

    def tap(self) -> None:
        """The buses may be others than before."""
        self._figured_at = -math.inf
        for bus in self._buses.running():
            if bus.line.frames is None:
                bus.line.frames = deque(maxlen=MOST_FRAMES)

    def _answer(self, call: Call) -> None:
        if self._now() >= self._figured_at + _SHORTEST_PERIOD:
            self._figures, self._figured_at = self._health(), self._now()
        frames = [frame for bus in self._buses.running() for frame in self._frames_of(bus)]
        frames.sort(key=lambda each: each["time"])
        call.succeed(self._figures | {"errors": [*self._warnings.recent.copy()], "frames": frames})

    def _frames_of(self, bus: Bus) -> list[Json]:
        names = {each.driver.address: each.name for each in bus.stations}
        traced = [*bus.line.frames.copy()] if bus.line.frames else []
        epoch = time.time() - self._now()
        meanings = explained([(verb, data) for _, verb, data in traced], names)
        return [
            {
                "time": round(epoch + at, 3),
                "bus": bus.name,
                "direction": "sent" if verb == "sent" else "received",
                "bytes": show(data),
                "meaning": meaning,
                "is_fault": is_fault,
            }
            for (at, verb, data), (meaning, is_fault) in zip(traced, meanings, strict=True)
        ]

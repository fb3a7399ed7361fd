"""`history`: the last minutes of every sensor that gives numbers."""

import math
import time
from array import array
from collections import deque

from bridge.house.changes import Changes
from bridge.loop import Loop
from bridge.operations.call import Call, Operation
from bridge.operations.mirror import Mirror
from bridge.spec.features import Numeric
from bridge.spec.model import Config

SAMPLE_EVERY = 5.0
MOST_SAMPLES = 60


class History:
    """All are sampled at once, so a sample takes eight bytes. A gap is NaN."""

    def __init__(self, config: Config, mirror: Mirror, loop: Loop) -> None:
        self.operation = Operation(self._answer)
        self._mirror = mirror
        self._now = loop.now
        self._times = deque[float](maxlen=MOST_SAMPLES)
        self._samples = {ref: array("d") for ref in _quantities(config)}
        loop.every(SAMPLE_EVERY, self._sample)

    def revise(self, changes: Changes) -> None:
        """Numbers on another scale, or in another unit, begin anew."""
        before = _quantities(changes.old)
        self._samples = {
            ref: self._samples[ref] if ref in changes.kept and before.get(ref) == it else array("d")
            for ref, it in _quantities(changes.new).items()
        }

    def _sample(self) -> None:
        self._times.append(self._now())
        for ref, samples in self._samples.items():
            shown = self._mirror.of(ref)
            is_known = shown["available"] and isinstance(shown["state"], int | float)
            samples.append(shown["state"] if is_known else math.nan)
            del samples[:-MOST_SAMPLES]

    def _answer(self, call: Call) -> None:
        now = time.time()
        times = [round(now - (self._now() - each), 1) for each in self._times]
        channels = {
            ref: [
                (at, None if math.isnan(value) else value)
                for at, value in zip(times[len(times) - len(samples) :], samples, strict=True)
            ]
            for ref, samples in self._samples.items()
        }
        call.succeed({"now": round(now, 1), "channels": channels})


def _quantities(config: Config) -> dict[str, object]:
    """What each sensor's numbers are numbers of."""
    return {
        each.ref: (each.meaning, each.unit)
        for each in config.channels
        if not each.kind.is_output and any(isinstance(it, Numeric) for it in each.exposes)
    }

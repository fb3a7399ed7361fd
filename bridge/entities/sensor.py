"""An analog input: a measurement, a meter's total, or a word."""

import logging
import math

from bridge.entities.controls import Controls
from bridge.entities.entity import Entity, Surroundings
from bridge.entities.total import Total
from bridge.spec.model import ChannelConfig

log = logging.getLogger(__name__)

_BROKEN_LOOP = 3.6  # mA


class Sensor(Entity):
    def __init__(self, config: ChannelConfig, around: Surroundings) -> None:
        super().__init__(config, around)
        self._controls = Controls(config, around)
        self._published: float | None = None
        self._has_met_stranger = False
        self._total: Total | None = None
        if config.state_class == "total_increasing":
            self._total = Total(self.recall("total", 0, math.inf))

    def refresh(self) -> None:
        if not self.config.is_worded:
            self._measure(self.terminal.value)
        elif self.terminal.online:
            self.show(self._word(self.terminal.value))

    def halt(self) -> None:
        if self._total and self._total.believed is not None:
            self.remember("total", self._total.believed)

    def _word(self, reading: float | None) -> str | None:
        if reading is None:
            return None
        if not self.config.options:
            return self.config.channel.point.text(reading) or None
        word = dict(self.config.options).get(int(reading))
        if word is None and not self._has_met_stranger:
            self._has_met_stranger = True
            log.warning(
                "%s reads %d, which has no word; add it to its `options`", self.config.ref, reading
            )
        return word

    def _measure(self, signal: float | None) -> None:
        limits = self.config.channel.range
        broken = bool(limits and limits.is_current_loop and (signal or 0) < _BROKEN_LOOP)
        value = self._believed(None if signal is None or broken else self.config.shown(signal))
        if signal is None or value is None:
            if self._published is not None:
                self._published = None
                self._controls.follow(None)
            if self.terminal.online:
                self.show(None, available=not broken)
        # From the last value published, not the last read: jitter stays out, drift gets through.
        elif self._published is None or abs(value - self._published) >= self.config.deadband:
            if value != self._published and limits:
                self._controls.follow(min(max((signal - limits.low) / limits.span, 0), 1))
            self._published = value
            self.show(round(value, self.config.precision))

    def _believed(self, value: float | None) -> float | None:
        if not (total := self._total):
            return value
        total.take(value, self.now())
        (self.around.timing.add if total.is_in_doubt else self.around.timing.discard)(self)
        # A power cut restarts the bridge too. To tell a 0 then, a rough figure will do, and
        # that spares the SD card.
        kept = self.recall("total", 0, math.inf) or 0
        if total.believed is not None and not kept <= total.believed <= 2 * kept:
            self.remember("total", total.believed)
        return None if value is None else total.believed

"""A device as the line sees it: how it is spoken to, and how long it is waited for."""

import math
from dataclasses import dataclass, field

from bridge.bus.arrears import Arrears
from bridge.bus.counters import Counters
from bridge.bus.settings import LineSettings


@dataclass(eq=False)
class Peer:
    settings: LineSettings  # its bus's, but for what it has of its own
    gap: float = 0  # its rest between a reply and its next request
    least_timeout: float | None = None  # if its time-out is only a generous guess
    arrears: Arrears | None = None  # if its replies can be taken for each other
    counters: Counters = field(default_factory=Counters)
    rested_at: float = -math.inf
    heard_at: float = -math.inf
    is_silent: bool = True  # at its last request
    is_sought: bool = False  # a write waits for it, and has only so long
    slowest: float = 0  # of its exchanges

    @property
    def terms(self) -> tuple[LineSettings, float, float | None]:
        """What is configured of it, rather than learnt."""
        return self.settings, self.gap, self.least_timeout

    @property
    def timeout(self) -> float:
        return self.settings.reply_timeout

    @property
    def brief_timeout(self) -> float:
        """For when waiting is dear: twice what it has ever needed, rather than a guess."""
        if self.least_timeout is None or not self.slowest:
            return self.timeout
        return min(self.timeout, max(self.least_timeout, 2 * self.slowest))

    def answered(self, asked_at: float, now: float) -> None:
        self.heard_at, self.is_silent = now, False
        self.slowest = max(self.slowest, now - asked_at)
        self.counters.reply_time.add(now - asked_at)

"""The requests that a gateway has left unanswered, and what they mean for the next one."""

import math
from collections import deque

LONGEST_HOLD = 1.5
_REMEMBERED = 3
_SUSPECT_AFTER = 5.0
_IDLY_SUSPECT_AFTER = 120.0


class Backlog:
    """A gateway may wait longer for a dead device than we do, and queue our requests meanwhile.

    Their time-outs start only when it can be through with the earlier ones.
    """

    def __init__(self, longest_hold: float) -> None:
        self.is_proven = False  # that it queues at all
        self.hold = longest_hold  # how long it stays with a dead device, as last seen
        self.suspect_at = math.inf  # from then on the connection may be half-open
        self._longest_hold = longest_hold
        self._has_worked = False
        self._sent = deque[float](maxlen=_REMEMBERED)

    def clear_at(self, at_worst: bool) -> float:
        hold, end = self._longest_hold if at_worst else self.hold, -math.inf
        for sent_at in self._sent:
            end = max(end, sent_at) + hold
        return end

    def unanswered(self, sent_at: float, was_expected: bool) -> None:
        """A device that is known to be dead says little against a connection that has worked."""
        self._sent.append(sent_at)
        patience = _IDLY_SUSPECT_AFTER if was_expected and self._has_worked else _SUSPECT_AFTER
        self.suspect_at = min(self.suspect_at, sent_at + patience)

    def answered(self, now: float, was_late: bool) -> None:
        if self._sent:
            self.is_proven |= was_late
            self.hold = min(self._longest_hold, (now - self._sent[0]) / len(self._sent))
            self._sent.clear()
        self.suspect_at, self._has_worked = math.inf, True

    def reconnected(self) -> None:
        self.suspect_at, self._has_worked = math.inf, False

"""Whether a request may have waited while the bridge was suspended."""

import math

from bridge.loop import Loop

_BACKLOG_LASTS = 1.0  # what lay in a socket meanwhile reaches the loop only afterwards


class Standstill:
    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._ended_at = -math.inf
        loop.after_standstill.append(self._note)

    @property
    def is_recent(self) -> bool:
        return self._loop.is_catching_up or self._loop.now() < self._ended_at + _BACKLOG_LASTS

    def _note(self) -> None:
        self._ended_at = self._loop.now()

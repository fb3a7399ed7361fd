"""Which read on a bus is next: the one with the earliest deadline."""

import math
from collections.abc import Sequence

from bridge.bus.polls import Poll
from bridge.bus.station import Station


class Agenda:
    """Looks at the stations that may be next, so a read costs no more on a crowded bus."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self._not_before = dict.fromkeys(stations, -math.inf)
        self._deferred = dict.fromkeys(stations, -math.inf)
        self._slow_poll_ended = 0.0

    def next(self) -> tuple[float, Station, Poll | None]:
        """When, whom and what. A station without a poll is to be identified."""
        while True:
            station = min(self._not_before, key=self._not_before.__getitem__)
            due, poll = self._next_of(station)
            due = max(due, self._deferred[station], station.peer.rested_at)
            if due <= self._not_before[station]:
                return due, station, poll
            self._not_before[station] = due

    def reconsider(self, *stations: Station) -> None:
        """One of their reads may have come forward. Those that are put off need no notice."""
        for station in stations:
            self._not_before[station] = -math.inf

    def defer(self, station: Station, until: float) -> None:
        self._deferred[station] = until

    def ran(self, poll: Poll, now: float) -> None:
        if poll.is_slow:
            self._slow_poll_ended = now

    def _next_of(self, station: Station) -> tuple[float, Poll | None]:
        if not station.identified:
            return station.probe_at, None
        earliest: tuple[float, Poll | None] = math.inf, None
        for poll in station.polls:
            if (due := poll.due(self._slow_poll_ended)) < earliest[0]:
                earliest = due, poll
        return earliest

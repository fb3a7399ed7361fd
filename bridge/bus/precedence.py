"""Which exchanges must wait, or be brief, because they could hold the line for too long."""

import math
from collections.abc import Callable, Mapping, Sequence

from bridge.bus.line import Line
from bridge.bus.polls import Poll
from bridge.bus.station import Station
from bridge.bus.writes import Urgency, Write, WriteQueue

_STARVED_AFTER = 5.0
_OVERHEAD = 0.05  # of an exchange that times out, beyond the time-out
_FULL_PROBE_EVERY = 4  # in case a device comes back slower than it was


class Precedence:
    def __init__(
        self,
        line: Line,
        stations: Mapping[str, Station],
        writes: WriteQueue,
        now: Callable[[], float],
    ) -> None:
        self._line = line
        self._stations = stations
        self._writes = writes
        self._now = now

    def poll_waits(self, station: Station, poll: Poll, in_a_hurry: bool) -> bool:
        if station.peer.settings == self._line.settings and not station.peer.gap:
            return False
        if self._would_rest_at_own_end(station):
            return True
        if poll.scans_inputs or in_a_hurry:
            return not poll.scans_inputs
        is_starved = self._now() - poll.due(-math.inf) > _STARVED_AFTER
        return not is_starved and self.would_overrun_an_end(station)

    def probe_waits(
        self, station: Station, writes: Sequence[Write], ready: Urgency | None, in_a_hurry: bool
    ) -> bool:
        is_needed = any(write.device == station.name for write in writes)
        is_starved = self._now() - station.probe_at > _STARVED_AFTER
        if in_a_hurry and not is_needed:
            return True
        if self.would_overrun_an_end(station, is_needed and bool(station.online)):
            # One that counts as online must not stay unread for long: its states would be false.
            return not (is_starved and (is_needed or station.online))
        return not station.online and not is_starved and ready not in (None, Urgency.STEP)

    def timeout(self, station: Station) -> float:
        """Brief for most probes of a dead device, and for what cannot wait for a timed end."""
        peer = station.peer
        if peer.least_timeout is None:
            return peer.timeout
        is_dead = station.online is False and station.failures % _FULL_PROBE_EVERY
        return peer.brief_timeout if is_dead or self.would_overrun_an_end(station) else peer.timeout

    def would_overrun_an_end(self, station: Station, is_urgent: bool = False) -> bool:
        """An urgent one heeds only devices that answer, or two might wait for each other."""

        def counts(name: str) -> bool:
            if (other := self._stations.get(name, station)) is station:
                return False
            return other.identified if is_urgent else bool(other.online)

        end = self._writes.next_end(counts, self._now(), with_waiting=not is_urgent)
        return self._line.free_at(station.peer) + _OVERHEAD > end

    def _would_rest_at_own_end(self, station: Station) -> bool:
        if not station.peer.gap:
            return False
        left = self._writes.next_end(lambda name: name == station.name, self._now()) - self._now()
        return 0 < left < station.peer.gap + station.peer.slowest + _OVERHEAD

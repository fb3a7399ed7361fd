"""When the line can be spared for one request of an errand, which may cost a time-out."""

import math
from collections.abc import Callable, Iterable, Sequence

from bridge.bus.line import Line
from bridge.bus.peer import Peer
from bridge.bus.polls import Poll
from bridge.bus.station import Station
from bridge.bus.writes import Urgency, WriteQueue
from bridge.protocol.request import Request

_STARVED_AFTER = 1.0
_INPUTS_FIRST = 0.05  # in which two modules are read at 9600 baud
_END_IS_KNOWN = 0.05  # so long after the write that began a timer
_BRIEF_TIMEOUT = 0.075  # 95 ms with the allowance for an adapter, which the line adds
_MARGIN = 0.1  # before a timed end, whose module may have to name itself again first


class Openings:
    """One lies between two whole rounds of the inputs, so that no press falls into it."""

    def __init__(
        self,
        line: Line,
        stations: Callable[[], Sequence[Station]],
        writes: WriteQueue,
        now: Callable[[], float],
    ) -> None:
        self._line = line
        self._stations = stations
        self._writes = writes
        self._now = now
        self._used_at = self._interrupted_at = self._written_at = -math.inf

    def used(self) -> None:
        self._used_at = self._now()
        for poll in _inputs_of(self._stations()):
            poll.hasten()

    def interrupted(self, by: Urgency | None = None) -> None:
        """The line was used for a write, or for some other read than that of an input."""
        self._interrupted_at = self._now()
        if by not in (None, Urgency.STEP):
            self._written_at = self._now()

    def holds_back(self, urgency: Urgency) -> bool:
        """The inputs have just waited for an errand, and should not wait for this as well."""
        return urgency > Urgency.END and self._now() < self._used_at + _INPUTS_FIRST

    def is_open(self, waiting_since: float) -> bool:
        now = self._now()
        round_began = min(
            (poll.last or -math.inf for poll in _inputs_of(self._stations())), default=now
        )
        if round_began < self._used_at or now < self._written_at + _END_IS_KNOWN:
            return False
        is_starved = now > max(waiting_since, self._used_at) + _STARVED_AFTER
        return is_starved or (round_began >= self._interrupted_at and not self._is_more_due(now))

    def fits(self, request: Request[object], peer: Peer) -> bool:
        """Before the next timed end, even if it is not answered."""
        online = {station.name for station in self._stations() if station.online}
        end = self._writes.next_end(online.__contains__, self._now(), with_waiting=True)
        frames = (len(request.frame) + request.reply_size) * peer.settings.character_time
        return self._line.free_at(peer) + frames + _MARGIN <= end

    def timeout(self, peer: Peer) -> float:
        """Without a checksum a press must be read twice, and 200 ms leave no time for it all."""
        unchecked = (each for each in self._stations() if not each.driver.checked)
        is_ours_to_choose = not (peer.settings.timeout or peer.settings.is_gateway)
        is_tight = len(_inputs_of(unchecked)) > 1
        return _BRIEF_TIMEOUT if is_tight and is_ours_to_choose else peer.timeout

    def _is_more_due(self, now: float) -> bool:
        return any(
            any(poll.due(-math.inf) <= now for poll in station.polls if not poll.catches_presses)
            if station.identified
            else station.probe_at <= now
            for station in self._stations()
        )


def _inputs_of(stations: Iterable[Station]) -> list[Poll]:
    return [poll for each in stations if each.online for poll in each.polls if poll.catches_presses]

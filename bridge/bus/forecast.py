"""What a bus will deliver, worked out from its polls without touching it."""

from collections.abc import Sequence
from dataclasses import dataclass

from bridge.bus.polls import Poll
from bridge.bus.station import Station

_TURNAROUND = 0.005  # assumed, between a request's end and its reply's start
_HOST_DELAY = 0.0008  # waking for a reply, and again to send


@dataclass(frozen=True)
class Forecast:
    load: float  # the share of time that the wire is in use
    demand: float  # what the configured poll rates would take; above 1 they are not met
    input_scan: float | None  # between two reads of one digital input


def forecast(stations: Sequence[Station]) -> Forecast:
    slowing = {station: max(1, own_demand(station)) for station in stations}
    polls = [
        (poll, _cost(station, poll), poll.interval * slowing[station])
        for station in stations
        for poll in station.polls
    ]
    costs = [(cost, interval) for _, cost, interval in polls]

    def load(round_trip: float) -> float:
        """If no poll can come round sooner than this."""
        return sum(cost / max(interval, round_trip) for cost, interval in costs)

    short, long = 0.0, sum(cost for cost, _ in costs)
    for _ in range(40):
        middle = (short + long) / 2
        short, long = (middle, long) if load(middle) > 1 else (short, middle)
    scans = [max(interval, long) for poll, _, interval in polls if poll.scans_inputs]
    return Forecast(min(load(0), 1), load(0), sum(scans) / len(scans) if scans else None)


def own_demand(station: Station) -> float:
    """The share of its time that a device with a gap would spend answering and resting."""
    gap = station.peer.gap
    return sum((_cost(station, poll) + gap) / poll.interval for poll in station.polls) if gap else 0


def _cost(station: Station, poll: Poll) -> float:
    line = station.peer.settings
    return poll.read.size * line.character_time + _TURNAROUND + _HOST_DELAY + line.silence

"""Outputs that show a write late, by their `settle` or after exception 5."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from bridge.modules.channel import Channel, Missing, Value


@dataclass(frozen=True)
class _Unshown:
    value: Value
    until: float
    blind_until: float  # an earlier write may show until then, so not even a match counts


class Lag:
    def __init__(self, channels: Mapping[str, Channel]) -> None:
        self._channels = channels
        self._unshown: dict[str, _Unshown] = {}

    def revise(self, channels: Mapping[str, Channel], kept: Collection[str]) -> None:
        self._channels = channels
        self._unshown = {name: each for name, each in self._unshown.items() if name in kept}

    def written(self, channel: str, value: Value, now: float, seconds: float = 0) -> None:
        """Or perhaps written."""
        earlier = self._unshown.get(channel, _Unshown(value, 0, 0))
        until = max(now + max(seconds, self._channels[channel].settle), earlier.until)
        blind_until = earlier.blind_until if earlier.value == value else earlier.until
        if until > now:
            self._unshown[channel] = _Unshown(value, until, blind_until)

    def ends(self, channel: str, now: float) -> float | None:
        unshown = self._unshown.get(channel)
        return unshown.until if unshown and now < unshown.until else None

    def is_blind(self, channel: str, now: float) -> bool:
        return channel in self._unshown and now < self._unshown[channel].blind_until

    def hides(self, readings: Mapping[str, Value | Missing], now: float) -> dict[str, float]:
        """Those of the readings that may be from before a write, and until when that can be."""
        hidden = {}
        for name in self._unshown.keys() & readings.keys():
            unshown, reading = self._unshown[name], readings[name]
            shows = not isinstance(reading, Missing) and self._channels[name].same(
                reading, unshown.value
            )
            if now >= unshown.until or (shows and not self.is_blind(name, now)):
                del self._unshown[name]
            else:
                hidden[name] = unshown.until
        return hidden

    def holds_back(self, channel: str, now: float) -> bool:
        """Some bits are written with the rest of their register as read, which would undo it."""
        point = self._channels[channel].point
        others = (self._channels[each] for each in self._unshown if self.ends(each, now))
        return any(
            other.id != channel
            and other.point.table is point.table
            and not set(other.point.registers).isdisjoint(point.registers)
            for other in others
        )

"""Where a cover is, reckoned from how long it has run."""

_OVERRUN = 0.15  # of the travel time, at either end, to find itself again
_VAGUEST = 6  # percent; a wider span is no position


class Travel:
    """Positions run from 0, closed, to 100. An unknown one is a span, which the ends narrow."""

    def __init__(self, seconds: float, position: float | None) -> None:
        self.direction = 0
        self._speed = 100 / seconds
        self._span = (0.0, 100.0) if position is None else (position, position)
        self._since = 0.0

    def turn(self, direction: int, now: float, leeway: float) -> None:
        """It may have turned up to `leeway` seconds earlier."""
        stops = self._span_at(now) + self._span_at(max(now - leeway, self._since))
        starts = [_moved(end, direction * self._speed * leeway) for end in stops if direction]
        self._span = min(*stops, *starts), max(*stops, *starts)
        self._since, self.direction = now, direction

    def retime(self, seconds: float, now: float) -> None:
        self._span, self._since, self._speed = self._span_at(now), now, 100 / seconds

    def lose(self) -> None:
        self._span, self.direction = (0, 100), 0

    def position(self, now: float) -> float | None:
        lowest, highest = self._span_at(now)
        return (lowest + highest) / 2 if highest - lowest <= _VAGUEST else None

    def route(self, target: float, now: float) -> list[tuple[float, int]]:
        """Each run's target and direction. From an unknown position it first goes to an end."""
        position, runs = self.position(now), list[tuple[float, int]]()
        if position is None or target in (0, 100):
            position = 100 if target > 50 else 0
            runs.append((position, 1 if position else -1))
        if round(position) != target:
            runs.append((target, 1 if target > position else -1))
        return runs

    def seconds_to(self, target: float, direction: int, now: float) -> float:
        lowest, highest = self._span_at(now)
        if target in (0, 100):
            return ((100 - lowest if target else highest) + 100 * _OVERRUN) / self._speed
        return max(direction * (target - (lowest + highest) / 2), 0) / self._speed

    def _span_at(self, now: float) -> tuple[float, float]:
        moved = self.direction * self._speed * (now - self._since)
        lowest, highest = (_moved(end, moved) for end in self._span)
        return lowest, highest


def _moved(position: float, distance: float) -> float:
    return min(max(position + distance, 0), 100)

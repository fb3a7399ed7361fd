"""A meter's total. Home Assistant takes any fall for a new meter, and books all of it again."""

_PERSISTENCE = 30.0  # many meters read 0 while they start


class Total:
    def __init__(self, earlier: float | None) -> None:
        """`earlier` is what it had reached, at least, before the bridge started."""
        self.believed: float | None = None
        self._floor = earlier
        self._fell_at: float | None = None

    @property
    def is_in_doubt(self) -> bool:
        return self._fell_at is not None

    def take(self, reading: float | None, now: float) -> None:
        """A fall counts once every reading has shown it for long enough; a gap starts it anew."""
        if reading is not None and self._floor is not None and reading < self._floor:
            if self._fell_at is None:
                self._fell_at = now
            if now - self._fell_at < _PERSISTENCE:
                return
        self._fell_at = None
        if reading is not None:
            self.believed = self._floor = reading

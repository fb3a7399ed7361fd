"""A port that remembers what it has heard, and so shows what came too late."""

from typing import Any

from bridge.bus.port import Port
from bridge.clock import Clock

_MOST_BYTES = 0x10000


class Tap:
    def __init__(self, port: Port, character_time: float, clock: Clock) -> None:
        self.heard = b""
        self.slowest = 0.0  # from a request to its reply, less the time of their bytes
        self._port = port
        self._character_time = character_time
        self._clock = clock
        self._due = clock.now()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._port, name)

    def write(self, data: bytes) -> None:
        self._port.write(data)
        self._due = self._clock.now() + len(data) * self._character_time

    def read(self, seconds: float) -> bytes:
        if data := self._port.read(seconds):
            self.heard = (self.heard + data)[-_MOST_BYTES:]
            self.slowest = max(self.slowest, self._clock.now() - self._due)
            self._due += len(data) * self._character_time
        return data

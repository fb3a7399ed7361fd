"""A line for one person at a terminal: its baud rate and its patience can change."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Self, TypeVar

from bridge.bus.line import Line, port_for
from bridge.bus.peer import Peer
from bridge.bus.port import Port
from bridge.bus.settings import LineSettings
from bridge.clock import Clock
from bridge.commission.tap import Tap
from bridge.protocol.ascii import BAUD_CODES
from bridge.protocol.request import Dialog

T = TypeVar("T")

FACTORY_BAUDRATE = 9600


class Link:
    def __init__(
        self,
        settings: LineSettings,
        clock: Clock,
        ports: Callable[[LineSettings, Clock], Port] = port_for,
    ) -> None:
        self.settings = settings
        self.clock = clock
        self.carries_ascii = not settings.is_modbus_tcp
        self.timeout = settings.reply_timeout
        self._ports = ports

    def __enter__(self) -> Self:
        port = self._ports(self.settings, self.clock)
        self.tap = Tap(port, self.settings.character_time, self.clock)
        self._line = Line(
            self.settings, self.tap, self.clock, longest_hold=0
        )  # most addresses are dead
        self._line.open()
        return self

    def __exit__(self, *_: object) -> None:
        self._line.close()

    @property
    def baudrates(self) -> list[int]:
        """Those that can be tried from here, the present one first. A gateway has its own."""
        others = [] if self.settings.is_gateway else [FACTORY_BAUDRATE, *reversed(BAUD_CODES)]
        return list(dict.fromkeys([self.settings.baudrate, *others]))

    def tune(self, baudrate: int) -> None:
        if baudrate != self.settings.baudrate:
            self.__exit__()
            self.settings = replace(self.settings, baudrate=baudrate)
            self.__enter__()

    @contextmanager
    def patience(self, seconds: float) -> Iterator[None]:
        """Wait at least this long for each reply."""
        usual, self.timeout = self.timeout, max(self.timeout, seconds)
        try:
            yield
        finally:
            self.timeout = usual

    def listen(self, seconds: float) -> None:
        """Let late replies come, so that none is taken for the answer to the next request."""
        end = self.clock.now() + seconds
        while (left := end - self.clock.now()) > 0:
            self.tap.read(left)

    def run(self, dialog: Dialog[T]) -> T:
        return self._line.run(dialog, Peer(self.settings), self.timeout)

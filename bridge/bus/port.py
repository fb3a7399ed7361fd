"""What a line needs of a port."""

from typing import Protocol

from bridge.bus.settings import LineSettings


class PortError(Exception):
    """The port cannot be opened, or has gone."""


class HungUp(PortError):
    """A connection has ended, and a new one may well work. Every later read says so too."""


class PortBusy(PortError):
    def __init__(self, port: str) -> None:
        super().__init__(
            f"{port} is in use by another program, such as a running bridge; stop that first"
        )


class Port(Protocol):
    """Every method but `close` may raise PortError."""

    def open(self) -> None: ...

    def close(self) -> None: ...

    def retune(self, settings: LineSettings) -> None:
        """For the device that is asked next. Raises ValueError if it cannot have them."""

    def write(self, data: bytes) -> None: ...

    def read(self, seconds: float) -> bytes:
        """Whatever has come, as soon as anything has; empty if nothing does in that time."""

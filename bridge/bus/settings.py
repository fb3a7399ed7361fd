"""A line's settings, and the times that follow from them."""

from dataclasses import dataclass
from pathlib import Path

GATEWAY = "tcp://"
MODBUS_GATEWAY = "modbus-tcp://"


def path_of(port: str) -> Path:
    """Python 3.11's Path would take a secret as it prints, which is its tag."""
    return Path(port[:])


@dataclass(frozen=True)
class LineSettings:
    port: str
    baudrate: int = 9600
    parity: str = "none"
    stopbits: int = 1
    timeout: float | None = None
    gap: float = 0
    rs485: bool = False
    warm_up: float = 0

    @property
    def socket(self) -> object:
        """What cannot be changed on a port that is open."""
        return self.port, self.rs485

    @property
    def is_gateway(self) -> bool:
        return self.port.startswith((GATEWAY, MODBUS_GATEWAY))

    @property
    def is_modbus_tcp(self) -> bool:
        return self.port.startswith(MODBUS_GATEWAY)

    @property
    def character_time(self) -> float:
        return (9 + (self.parity != "none") + self.stopbits) / self.baudrate

    @property
    def silence(self) -> float:
        """Before every request. Modbus sets the minimum, and a `gap` can only add to it."""
        return max(self.gap, 0.00175 if self.baudrate > 19200 else 3.5 * self.character_time)

    @property
    def reply_timeout(self) -> float:
        """The datasheets allow a module 100 ms; a gateway adds its network."""
        return self.timeout or (0.25 if self.is_gateway else 0.1)

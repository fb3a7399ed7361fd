"""The running buses, as an operation sees them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from bridge.bus.bus import Bus
from bridge.bus.errand import Abandoned, Errand
from bridge.bus.station import Station
from bridge.command import printable
from bridge.loop import Loop
from bridge.operations.call import Declined
from bridge.protocol.request import Dialog, ExchangeError
from bridge.spec.model import Config, DeviceConfig
from bridge.spec.suggestions import suggest

T = TypeVar("T")


@dataclass(frozen=True)
class Buses:
    """Everything is looked up when it is needed, since a reload replaces it."""

    config: Callable[[], Config]
    running: Callable[[], Sequence[Bus]]
    loop: Loop

    def named(self, name: str | None) -> Bus:
        buses = {bus.name: bus for bus in self.running()}
        if name is None:
            if len(buses) != 1:
                raise Declined(f"the request needs `bus`; choose from {', '.join(buses)}")
            (name,) = buses
        if name not in buses:
            raise Declined(f'there is no bus "{printable(name)}"; {suggest(name, buses)}')
        return buses[name]

    def device(self, name: str) -> DeviceConfig:
        devices = {device.id: device for device in self.config().devices}
        if name not in devices:
            raise Declined(f'there is no device "{printable(name)}"; {suggest(name, devices)}')
        return devices[name]

    def send(
        self,
        bus: Bus,
        dialog: Dialog[T],
        then: Callable[[T | ExchangeError | Abandoned], None],
        address: int,
        device: str | None = None,
    ) -> None:
        """`then` is called on the loop."""
        bus.errands.put(Errand(dialog, lambda end: self.loop.post(then, end), address, device))


def station_at(bus: Bus, address: int) -> Station | None:
    return next((each for each in bus.stations if each.driver.address == address), None)

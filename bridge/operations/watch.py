"""`watch`: every digital input as it is on the wire, listed in the file or not, for a while."""

from collections.abc import Collection

from bridge.entities.entity import Surroundings
from bridge.loop import Alarm
from bridge.modules.channel import Channel, Kind
from bridge.operations.buses import Buses
from bridge.operations.call import Call, Operation
from bridge.operations.feed import Feed
from bridge.operations.guests import Guests, unlisted
from bridge.operations.house import terminals_of
from bridge.operations.payload import as_configured
from bridge.spec import values
from bridge.spec.model import DeviceConfig

LEASE = 15.0


class Watch:
    def __init__(self, buses: Buses, around: Surroundings, guests: Guests, feed: Feed) -> None:
        self.operation = Operation(self._ask, {"device": as_configured(values.text)})
        self._buses = buses
        self._terminals = around.terminals
        self._now = around.loop.now
        self._guests = guests
        self._feed = feed
        self._ends: dict[str, float] = {}  # of the leases, by device
        self._told: dict[str, dict[str, bool | None]] = {}  # by device and ref
        self._alarm = Alarm(around.loop, self._expire)
        guests.hosts.append(self._wants)

    def look_at(self, device: str) -> None:
        """There is news of it."""
        for ref, told in self._told.get(device, {}).items():
            if (value := self._value_of(ref)) != told:
                self._told[device][ref] = value
                self._feed.tell("terminal", {"terminal": ref, "value": value})

    def _ask(self, call: Call, device: str | None = None) -> None:
        def answer() -> None:
            for each in devices:
                if each.id in self._ends:
                    self._told[each.id] = {ref: self._value_of(ref) for ref in _inputs_of(each)}
            told = (self._told.get(each.id, {}) for each in devices)
            call.succeed({"terminals": {ref: own[ref] for own in told for ref in own}})

        devices = [self._buses.device(device)] if device else self._buses.config().devices
        newcomers = [each.id for each in devices if each.id not in self._ends]
        self._ends |= {each.id: self._now() + LEASE for each in devices}
        self._alarm.set(min(self._ends.values(), default=None))
        if self._have_guests(newcomers):
            self._guests.rewire(then=answer)
        else:
            answer()

    def _expire(self) -> None:
        ended = [device for device, end in self._ends.items() if end <= self._now()]
        for device in ended:
            del self._ends[device]
            self._told.pop(device, None)
        self._alarm.set(min(self._ends.values(), default=None))
        if self._have_guests(ended):
            self._guests.rewire()

    def _have_guests(self, names: Collection[str]) -> bool:
        devices = (each for each in self._buses.config().devices if each.id in names)
        return any(_is_terminal(each) for device in devices for each in unlisted(device))

    def _wants(self, device: DeviceConfig, channel: Channel) -> bool:
        return device.id in self._ends and _is_terminal(channel)

    def _value_of(self, ref: str) -> bool | None:
        terminal = self._terminals.get(ref)
        if not terminal or terminal.value is None:
            return None
        return bool(terminal.value) != terminal.config.invert


def _inputs_of(device: DeviceConfig) -> list[str]:
    return [f"{device.id}/{each.id}" for each in terminals_of(device) if each.kind is Kind.DI]


def _is_terminal(channel: Channel) -> bool:
    """A flag in a register has no wire, and its device may not bear being asked so often."""
    return channel.kind is Kind.DI and channel.point.table.holds_bits

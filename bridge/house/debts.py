"""An OFF that is still owed when its entity has gone, because the module is away or refuses."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from bridge.modules.channel import Value
from bridge.spec.channel import ChannelConfig
from bridge.spec.model import Config, DeviceConfig


@dataclass(frozen=True)
class Debt:
    terminal: ChannelConfig
    signal: Value


def carry_over(debts: Iterable[Debt], old: Config, new: Config) -> tuple[Config, dict[str, Value]]:
    """The new configuration with the terminals that they need, and the signals by their new refs.

    A debt lapses if its port has gone, or another model is at its address.
    """
    signals = {}
    for debt in debts:
        debtor = next(each for each in old.devices if each.id == debt.terminal.device)
        if not (device := _heir(debtor, old, new)):
            continue
        terminal = _same_output(debt.terminal, device)
        if not terminal:
            terminal = _moved(debt.terminal, device)
            others = [each for each in new.devices if each is not device]
            new = replace(
                new, devices=(*others, replace(device, helpers=(*device.helpers, terminal)))
            )
        signals[terminal.ref] = debt.signal
    return new, signals


def _heir(debtor: DeviceConfig, old: Config, new: Config) -> DeviceConfig | None:
    socket = old.buses[debtor.bus].socket
    bus = next((name for name, line in new.buses.items() if line.socket == socket), None)
    if bus is None:
        return None
    for device in new.devices_on(bus):
        if device.address == debtor.address:
            is_same = (device.model.name, device.range) == (debtor.model.name, debtor.range)
            return device if is_same else None
    # No id in a file can have a slash, so this one is free, and it gets no topics.
    name = f"removed/{bus}/{debtor.address}"
    return replace(debtor, id=name, bus=bus, channels=(), helpers=())


def _same_output(terminal: ChannelConfig, device: DeviceConfig) -> ChannelConfig | None:
    def place(each: ChannelConfig) -> object:
        return each.kind, each.channel.point, each.channel.written_as

    return next((each for each in device.terminals if place(each) == place(terminal)), None)


def _moved(terminal: ChannelConfig, device: DeviceConfig) -> ChannelConfig:
    channel = terminal.channel
    if device.model.is_declared_by_user:  # its id may name another register by now
        point = channel.point
        channel = replace(
            channel, id=f"{point.table.name.lower()}#{point.register}#{point.own_bits[0]}"
        )
    return replace(terminal, device=device.id, channel=channel)

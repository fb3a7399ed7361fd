"""All the entities of a configuration, and the news that concerns them."""

import logging

from bridge.config.model import Config
from bridge.entities.binary_sensor import BinarySensor
from bridge.entities.button import Button
from bridge.entities.cover import Cover
from bridge.entities.dimmer import Dimmer
from bridge.entities.entity import Actuator, Entity, Surroundings
from bridge.entities.leveled import Fan, Valve
from bridge.entities.number import Number
from bridge.entities.pulse import Pulse
from bridge.entities.sensor import Sensor
from bridge.entities.switch import Switch
from bridge.entities.terminal import Send, Terminal
from bridge.modules.channel import Kind, Missing, Readings

log = logging.getLogger(__name__)

ENTITIES: dict[Kind, dict[str, type[Entity]]] = {
    Kind.DI: {"binary_sensor": BinarySensor, "button": Button},
    Kind.AI: {"sensor": Sensor},
    Kind.DO: {"switch": Switch, "light": Switch, "valve": Switch, "pulse": Pulse, "cover": Cover},
    Kind.AO: {"number": Number, "light": Dimmer, "fan": Fan, "valve": Valve},
}


class House:
    def __init__(self, config: Config, around: Surroundings, send: Send) -> None:
        self._around = around
        self._terminals: dict[str, dict[str, Terminal]] = {}
        self._unheard = {device.id for device in config.devices}
        for device in config.devices:
            own = self._terminals[device.id] = {}
            for channel in device.channels + device.helpers:
                terminal = Terminal(channel, send, around.loop.now)
                own[channel.id] = around.terminals[channel.ref] = terminal
        self._entities = [ENTITIES[each.kind][each.type](each, around) for each in config.channels]
        around.actuators |= {e.config.ref: e for e in self._entities if isinstance(e, Actuator)}

    @property
    def has_heard_all(self) -> bool:
        """Every device has been found either online or offline."""
        return not self._unheard

    @property
    def is_timing(self) -> bool:
        """An input waits to learn how long it stays as it is. Any thread may ask."""
        return bool(self._around.timing)

    @property
    def unconfirmed(self) -> list[str]:
        """The outputs that a write is waiting for."""
        return [ref for ref, each in self._around.terminals.items() if each.pending is not None]

    def came_online(self, device: str, readings: Readings) -> None:
        self._unheard.discard(device)
        self.read(device, dict.fromkeys(self._terminals[device], Missing.UNKNOWN) | readings)
        self._around.audience.device_available(device, True)  # last: its states are true by now

    def went_offline(self, device: str) -> None:
        self._unheard.discard(device)
        self._around.audience.device_available(device, False)
        for terminal in self._terminals[device].values():
            terminal.online = False
        for terminal in self._terminals[device].values():
            terminal.on_news()

    def read(self, device: str, readings: Readings) -> None:
        terminals = self._terminals[device]
        for channel, reading in readings.items():
            terminals[channel].take(reading)
        for channel in readings:
            terminals[channel].on_news()

    def fail_safe(self, active: bool) -> None:
        for actuator in self._around.actuators.values():
            actuator.fail_safe(active)

    def shut_down(self) -> None:
        for entity in sorted(self._entities, key=lambda each: isinstance(each, Actuator)):
            entity.shut_down()  # inputs first, so that a held button ends its ramp

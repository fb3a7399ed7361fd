"""All the entities of a configuration, and the news that concerns them."""

import logging
from collections.abc import Mapping

from bridge.bus.writes import WriteQueue
from bridge.entities.actuator import Actuator
from bridge.entities.entity import Surroundings
from bridge.entities.terminal import Terminal
from bridge.modules.channel import Missing, Readings
from bridge.spec.model import Config
from bridge.types.registry import BEHAVIOURS

log = logging.getLogger(__name__)


class House:
    def __init__(
        self, config: Config, around: Surroundings, queues: Mapping[str, WriteQueue]
    ) -> None:
        """`queues` are by bus."""
        self._failsafe_after = config.failsafe_after
        self._around = around
        self._terminals: dict[str, dict[str, Terminal]] = {}
        self._unheard = {device.id for device in config.devices}
        for device in config.devices:
            own = self._terminals[device.id] = {}
            for channel in device.channels + device.helpers:
                terminal = Terminal(channel, queues[device.bus], around.loop)
                own[channel.id] = around.terminals[channel.ref] = terminal
        for each in config.channels:
            around.entities[each.ref] = BEHAVIOURS[type(each)](each, around)
        self.actuators = {ref: e for ref, e in around.entities.items() if isinstance(e, Actuator)}
        around.loop.after_standstill.append(self._stood_still)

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
        return [ref for ref, each in self._around.terminals.items() if each.pending]

    @property
    def waits_for(self) -> set[str]:
        """The devices with a write that has not yet had silence or a refusal for an answer."""
        terminals = self._around.terminals.values()
        return {each.device for each in terminals if each.pending and not each.has_failed}

    def came_online(self, device: str, readings: Readings) -> None:
        self._unheard.discard(device)
        self.read(device, dict.fromkeys(self._terminals[device], Missing.UNKNOWN) | readings)
        self._around.audience.device_available(device, True)  # last: its states are true by now

    def went_offline(self, device: str) -> None:
        self._unheard.discard(device)
        self._around.audience.device_available(device, False)
        for terminal in self._terminals[device].values():
            terminal.lose()
        for terminal in self._terminals[device].values():
            terminal.on_news()

    def read(self, device: str, readings: Readings) -> None:
        terminals = self._terminals[device]
        for channel, reading in readings.items():
            terminals[channel].take(reading)
        for channel in readings:
            terminals[channel].on_news()

    def fail_safe(self, active: bool) -> None:
        """The broker has been lost for too long, or is back."""
        actuators = [each for each in self.actuators.values() if each.config.failsafe]
        if actuators and active:
            log.warning("no broker for %g s: going to the failsafe values", self._failsafe_after)
        for actuator in actuators:
            actuator.fail_safe(active)

    def halt(self) -> None:
        """End whatever only the bridge would end, and start nothing."""
        for entity in self._around.entities.values():
            if not isinstance(entity, Actuator):
                entity.halt()  # while it can still command, so that a held button ends its ramp
        self._around.halted = True
        for actuator in sorted(self.actuators.values(), key=lambda each: not each.moves):
            actuator.halt()

    def resume(self) -> None:
        self._around.halted = False
        for actuator in self.actuators.values():
            actuator.refresh()

    def shut_down(self) -> None:
        self.halt()
        for actuator in self.actuators.values():
            actuator.shut_down()

    def _stood_still(self) -> None:
        for entity in self._around.entities.values():
            entity.stood_still()

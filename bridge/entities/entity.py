"""What all entities have in common, and what they know of their surroundings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from bridge.command import Command, Rejected
from bridge.config.model import ChannelConfig
from bridge.entities.script import Runner
from bridge.entities.terminal import Terminal
from bridge.loop import Loop
from bridge.modules.channel import Missing

State = bool | float | str | Mapping[str, object] | None  # None is unknown


class Audience(Protocol):
    """Whoever is told what happens in the house. It drops what it has been told already."""

    def state(self, channel: ChannelConfig, state: State) -> None: ...

    def event(self, channel: ChannelConfig, event_type: str) -> None: ...

    def error(self, channel: ChannelConfig, reason: str, payload: str) -> None: ...

    def channel_available(self, channel: ChannelConfig, available: bool) -> None: ...

    def device_available(self, device: str, available: bool) -> None: ...


class Memory(Protocol):
    """Numbers that outlive the process."""

    def recall(self, channel: ChannelConfig, key: str) -> float | None: ...

    def keep(self, channel: ChannelConfig, key: str, value: float | None) -> None: ...


@dataclass
class Surroundings:
    loop: Loop
    audience: Audience
    memory: Memory
    terminals: dict[str, Terminal] = field(default_factory=dict)
    actuators: dict[str, "Actuator"] = field(default_factory=dict)
    timing: set["Entity"] = field(default_factory=set)


class Entity:
    def __init__(self, config: ChannelConfig, around: Surroundings) -> None:
        self.config = config
        self.around = around
        self.now = around.loop.now
        self.terminal = around.terminals[config.ref]
        self.helper = around.terminals[config.helper] if config.helper else None
        self.terminals = [self.terminal, *([self.helper] if self.helper else [])]
        self._shown: tuple[State] | None = None
        self._available: bool | None = None
        for terminal in self.terminals:
            terminal.on_news = self.refresh

    @property
    def online(self) -> bool:
        return all(terminal.online for terminal in self.terminals)

    def refresh(self) -> None:
        """A terminal has been read or written, or its module has come or gone."""
        raise NotImplementedError

    def shut_down(self) -> None:
        """The bridge is stopping."""

    def show(self, state: State, available: bool = True) -> None:
        available &= all(each.reading is not Missing.UNAVAILABLE for each in self.terminals)
        if self._shown != (state,):
            self._shown = (state,)
            self.around.audience.state(self.config, state)
        self.show_available(available)

    def show_available(self, available: bool) -> None:
        if available != self._available:
            self._available = available
            self.around.audience.channel_available(self.config, available)

    def remember(self, key: str, value: float | None) -> None:
        self.around.memory.keep(self.config, key, value)

    def recall(self, key: str, lowest: float, highest: float) -> float | None:
        value = self.around.memory.recall(self.config, key)
        return value if value is not None and lowest <= value <= highest else None


class Actuator(Entity):
    """An entity that takes commands."""

    def __init__(self, config: ChannelConfig, around: Surroundings) -> None:
        super().__init__(config, around)
        self.runner = Runner(around.loop)
        self.stopping = False

    def obey(self, command: Command, stale: bool = False) -> None:
        try:
            if stale:
                raise Rejected("it waited while the bridge stood still")
            if self.stopping:
                raise Rejected("the bridge is stopping")
            self._obey(command)
        except Rejected as reason:
            self.report(command, str(reason))

    def report(self, command: Command, failure: str | None) -> None:
        if failure:
            payload = command.text or command.word or ""
            self.around.audience.error(self.config, failure, payload)

    def fail_safe(self, active: bool) -> None:
        """The broker has been away too long, or is back."""

    def shut_down(self) -> None:
        self.stopping = True

    def require_online(self) -> None:
        for terminal in self.terminals:
            if not terminal.online:
                raise Rejected(f"{terminal.device} is offline")

    def _obey(self, command: Command) -> None:
        raise NotImplementedError

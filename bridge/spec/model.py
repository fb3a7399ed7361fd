"""A checked configuration."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from bridge.bus.peer import Peer
from bridge.bus.settings import LineSettings
from bridge.command import Command
from bridge.modules.channel import Channel, Kind
from bridge.modules.driver import Driver, Model
from bridge.modules.ranges import PERCENT, Range

_OTHER_MAKERS_TIMEOUT = 0.5


@dataclass(frozen=True)
class Tls:
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None


@dataclass(frozen=True)
class MqttConfig:
    host: str = "localhost"
    port: int = 1883
    username: str | None = field(default=None, repr=False)
    password: str | None = field(default=None, repr=False)
    base_topic: str = "bus2mqtt"
    tls: Tls | None = None
    transport: Literal["tcp", "websockets"] = "tcp"
    path: str = "/mqtt"


@dataclass(frozen=True)
class HomeAssistantConfig:
    discovery: bool = True
    prefix: str = "homeassistant"
    events: str = "classic"
    version: tuple[int, int] | None = None


@dataclass(frozen=True)
class ChannelConfig:
    """Times are in seconds. Which options apply to which type is the schema's business."""

    device: str
    channel: Channel
    type: str
    name: str
    poll: float
    icon: str | None = None
    device_class: str | None = None
    state_class: str | None = None
    entity_id: str | None = None
    entity_category: str | None = None
    invert: bool = False
    debounce: float = 0
    controls: tuple[str, ...] = ()
    hold_time: float = 0.6
    double_time: float = 0.35
    scale: Range | None = None
    unit: str | None = None
    precision: int = 3
    deadband: float = 0
    options: tuple[tuple[int, str], ...] = ()  # codes, and their words
    auto_off: float | None = None
    restore: bool = False
    failsafe: Command | None = None
    duration: float = 0.5
    close: str | None = None
    travel_time: float = 0
    min: float = 0
    max: float = 0
    gamma: float = 1
    transition: float = 0
    relay: str | None = None

    @property
    def id(self) -> str:
        return self.channel.id

    @property
    def kind(self) -> Kind:
        return self.channel.kind

    @property
    def ref(self) -> str:
        """As `controls` and the topics name it."""
        return f"{self.device}/{self.id}"

    @property
    def platform(self) -> str:
        """What Home Assistant calls its type."""
        return {"button": "event", "pulse": "button"}.get(self.type, self.type)

    @property
    def helper(self) -> str | None:
        """The second output that it owns."""
        return self.close or self.relay

    @property
    def devices(self) -> list[str]:
        """Those that must be online for its state to be true."""
        return [ref.partition("/")[0] for ref in (self.ref, self.helper) if ref]

    @property
    def mirror(self) -> float | None:
        """For an inverted analog output, what a value and its signal add up to."""
        if not self.invert or not (signal := self.channel.range):
            return None
        return signal.high + (signal.low if self.type == "number" else signal.off)

    @property
    def is_worded(self) -> bool:
        """Its state is a word or a text, and no number."""
        return bool(self.options) or self.channel.point.is_text

    def code_of(self, word: str) -> int | None:
        """Among its `options`; in any letter case, unless that is what tells two apart."""
        alike = [each for each in self.options if each[1].casefold() == word.casefold()]
        return max(alike, key=lambda each: each[1] == word)[0] if alike else None

    def shown(self, signal: float) -> float:
        """A signal in the user's unit."""
        return _mapped(signal, self.channel.range, self.scale)

    def signal(self, shown: float) -> float:
        return _mapped(shown, self.scale, self.channel.range)


def _mapped(value: float, source: Range | None, target: Range | None) -> float:
    if not source or not target:
        return value
    return target.low + (value - source.low) / source.span * target.span


@dataclass(frozen=True)
class DeviceConfig:
    id: str
    name: str
    model: Model
    address: int
    bus: str
    protocol: str
    range: Range | None = None
    area: str | None = None
    timeout: float | None = None
    gap: float = 0
    baudrate: int | None = None
    parity: str | None = None
    stopbits: int | None = None
    channels: tuple[ChannelConfig, ...] = ()
    helpers: tuple[ChannelConfig, ...] = ()  # relays and closes, which have no topics

    @property
    def intervals(self) -> dict[str, float]:
        return {each.id: each.poll for each in self.channels + self.helpers}

    def peer_on(self, bus: LineSettings) -> Peer:
        keys = ("baudrate", "parity", "stopbits", "timeout")
        own: dict[str, Any] = {key: value for key in keys if (value := getattr(self, key))}
        if self.model.is_declared_by_user and not (self.timeout or bus.timeout):
            line = replace(bus, **own, timeout=_OTHER_MAKERS_TIMEOUT)
            return Peer(line, self.gap, least_timeout=bus.reply_timeout)
        return Peer(replace(bus, **own) if own else bus, self.gap)

    def driver(self) -> Driver:
        return self.model.driver(self.protocol, self.address, self.range or PERCENT)


@dataclass(frozen=True)
class Config:
    path: Path
    mqtt: MqttConfig
    homeassistant: HomeAssistantConfig
    state_dir: Path
    failsafe_after: float
    buses: dict[str, LineSettings]
    devices: tuple[DeviceConfig, ...]
    warnings: tuple[str, ...] = ()  # about what is valid, but probably not meant

    @property
    def channels(self) -> list[ChannelConfig]:
        return [channel for device in self.devices for channel in device.channels]

    def devices_on(self, bus: str) -> list[DeviceConfig]:
        return [device for device in self.devices if device.bus == bus]

"""What a state file says, in every version that was released."""

import hashlib
import json
import math
from dataclasses import dataclass, field

from bridge.spec.channel import ChannelConfig
from bridge.spec.model import Config, DeviceConfig

VERSION = 2
STAMPS = ("type", "terminal", "meaning")

Entry = dict[str, float | str]


@dataclass
class Document:
    bridge: dict[str, str] = field(default_factory=dict)  # whose it is; version 1 did not say
    boot: str | None = None  # the one that the times under `until` count from
    channels: dict[str, Entry] = field(default_factory=dict)

    @classmethod
    def parse(cls, data: bytes) -> "Document":
        """Raises ValueError, RecursionError or OverflowError."""
        match json.loads(data):
            case {"version": int(version)} if version > VERSION:
                raise ValueError("a newer release wrote it")
            case {"version": 1, "channels": dict(channels)}:
                document = cls(channels=channels)
            case {"version": 2, "bridge": dict(bridge), "boot": boot, "channels": dict(channels)}:
                document = cls(bridge, boot, channels)
            case _:
                raise ValueError("it is not a state file")
        if not all(map(_is_entry, channels.values())):
            raise ValueError("it is not a state file")
        return document

    @property
    def text(self) -> str:
        return json.dumps({"version": VERSION, **vars(self)}, indent=1) + "\n"

    def belongs_to(self, bridge: dict[str, str]) -> bool:
        """A bridge stays itself when its file is moved, or its broker; not when both are."""
        same = {key for key, value in bridge.items() if self.bridge.get(key) == value}
        return "base_topic" in same and len(same) > 1


def identity(config: Config) -> dict[str, str]:
    broker = f"{config.mqtt.host}:{config.mqtt.port}".encode()  # the host may be a secret
    return {
        "base_topic": config.mqtt.base_topic,
        "config": str(config.path.resolve()),
        "broker": hashlib.sha256(broker).hexdigest()[:8],
    }


def stamps(config: Config) -> dict[str, Entry]:
    """What each channel's values are values of. Changing these words makes users lose them."""
    terminals = {
        each.ref: _terminal(device, each) for device in config.devices for each in device.terminals
    }
    return {
        each.ref: {
            "type": f"{each.kind.value} {each.type}",
            "terminal": " and ".join(terminals[ref] for ref in each.refs),
            "meaning": each.meaning,
        }
        for each in config.channels
    }


def _terminal(device: DeviceConfig, channel: ChannelConfig) -> str:
    point = channel.channel.point
    words = [
        device.bus,
        device.address,
        device.model.name,
        point.table.name.lower(),
        point.register,
    ]
    words += ["bits", point.bits[0], point.bits[-1]] if point.bits else []
    return " ".join(map(str, words)) + " inverted" * channel.invert


def _is_entry(entry: object) -> bool:
    return isinstance(entry, dict) and all(
        key in STAMPS or (isinstance(value, int | float) and math.isfinite(value))
        for key, value in entry.items()
    )

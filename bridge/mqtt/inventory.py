"""Every device and channel, as `bridge/devices` and `check --json` give them."""

from typing import Any

from bridge.mqtt.topics import RETAINED, Topics
from bridge.spec.channel import ChannelConfig
from bridge.spec.features import Json
from bridge.spec.model import Config, DeviceConfig


def inventory(config: Config) -> list[Json]:
    topics = Topics(config.mqtt.base_topic)
    return [
        {
            "id": device.id,
            "name": device.name,
            "area": device.area,
            "model": device.model.name,
            "bus": device.bus,
            "address": device.address,
            "protocol": device.protocol,
            "range": device.range and device.range.label,
            "topics": {"availability": topics.availability(device.id)},
            "channels": [_channel(device, channel, topics) for channel in device.channels],
        }
        for device in config.devices
    ]


def retained_topics(devices: Any) -> set[str]:
    """What the bridge that published this inventory retained."""
    entries = [*devices, *(channel for device in devices for channel in device["channels"])]
    return {each["topics"][leaf] for each in entries for leaf in RETAINED if leaf in each["topics"]}


def _channel(device: DeviceConfig, channel: ChannelConfig, topics: Topics) -> Json:
    return channel.described() | {
        "kind": channel.kind.value,
        "exposes": [feature.described() for feature in channel.exposes],
        "topics": topics.of(device, channel),
    }

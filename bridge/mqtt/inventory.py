"""Every device and channel, as `bridge/devices` and `check --json` give them."""

from typing import Any

from bridge.modules.channel import Kind
from bridge.mqtt.topics import Topics
from bridge.spec.model import ChannelConfig, Config, DeviceConfig

Json = dict[str, Any]

_ALWAYS = ("id", "name", "type", "unit", "device_class", "icon", "poll")
_OUTPUT = ("auto_off", "restore", "relay")
_OPTIONS = {
    "binary_sensor": ("invert", "debounce", "controls"),
    "button": ("invert", "debounce", "controls", "hold_time", "double_time"),
    "sensor": ("precision", "deadband", "state_class", "controls"),
    "select": ("restore",),
    "pulse": ("invert", "duration"),
    "cover": ("invert", "close", "travel_time"),
}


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
    retained = ("state", "target", "availability")
    return {each["topics"][leaf] for each in entries for leaf in retained if leaf in each["topics"]}


def _channel(device: DeviceConfig, channel: ChannelConfig, topics: Topics) -> Json:
    own = ("invert",) if channel.kind is Kind.DO else ("min", "max", "invert")
    options = _OPTIONS.get(channel.type, own + _OUTPUT)
    if (channel.kind, channel.type) == (Kind.AO, "light"):
        options += ("gamma", "transition")
    entry = {key: getattr(channel, key) for key in _ALWAYS + options}
    if channel.kind is Kind.AI and (ends := channel.scale or channel.channel.range):
        entry |= {"min": min(ends.low, ends.high), "max": max(ends.low, ends.high)}
    if channel.options:
        entry["options"] = {str(code): word for code, word in channel.options}
    if channel.scale:
        entry["scale"] = {"min": channel.scale.low, "max": channel.scale.high}
    if failsafe := channel.failsafe:
        choices = (failsafe.brightness, failsafe.number, failsafe.word)
        entry["failsafe"] = next(each for each in choices if each is not None)
    return entry | {"kind": channel.kind.value, "topics": topics.of(device, channel)}

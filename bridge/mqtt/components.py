"""How each type of channel appears in Home Assistant."""

import math
from collections.abc import Callable, Mapping

from bridge.modules.channel import Kind
from bridge.mqtt.events import events_of
from bridge.mqtt.inventory import Json
from bridge.numbers import plain
from bridge.spec.device_classes import is_taken
from bridge.spec.model import ChannelConfig, HomeAssistantConfig

Topics = Mapping[str, str]

_FINEST_STEP = 0.001  # that Home Assistant takes


def component(channel: ChannelConfig, topics: Topics, settings: HomeAssistantConfig) -> Json:
    entry: Json = {
        "platform": channel.platform,
        "name": channel.name,
        "icon": channel.icon,
        "device_class": _device_class(channel, settings),
        "entity_category": channel.entity_category,
        "state_topic": topics.get("event", topics.get("state")),
        "command_topic": topics.get("set"),
    }
    if not channel.channel.is_readable and channel.type != "pulse":
        entry["optimistic"] = True  # which is how it learns that the state is assumed
    if channel.type == "button":
        events = events_of(channel, settings).values()
        entry["event_types"] = list(dict.fromkeys(each["event_type"] for each in events))
    if special := _SPECIAL.get((channel.kind, channel.type)):
        entry |= special(channel, topics)
    return {key: value for key, value in entry.items() if value is not None}


def _device_class(channel: ChannelConfig, settings: HomeAssistantConfig) -> str | None:
    if name := channel.device_class:
        return name if is_taken(name, channel.unit, settings.version) else None
    is_for_triggers = channel.type == "button" and settings.events == "standard"
    return "button" if is_for_triggers else None


def _options(channel: ChannelConfig, topics: Topics) -> Json:
    return {"options": list(dict.fromkeys(word for _, word in channel.options))}


def _sensor(channel: ChannelConfig, topics: Topics) -> Json:
    if channel.options:
        return {"device_class": "enum"} | _options(channel, topics)
    if channel.is_worded:
        return {}
    return {
        "unit_of_measurement": channel.unit,
        "state_class": channel.state_class,
        "suggested_display_precision": channel.precision,
    }


def _number(channel: ChannelConfig, topics: Topics) -> Json:
    # A state outside the limits is an error to Home Assistant, and a 4–20 mA output can be at 0.
    inside = (
        f"{plain(channel.min)} <= value | float({plain(channel.min - 1)}) <= {plain(channel.max)}"
    )
    return {
        "min": channel.min,
        "max": channel.max,
        "step": _step(channel),
        "unit_of_measurement": channel.unit,
        "value_template": f"{{{{ value if {inside} else 'None' }}}}",
    }


def _step(channel: ChannelConfig) -> float:
    """A register's own, so that each of its values can be set; else a power of ten."""
    terminal = channel.channel
    resolution = abs(channel.shown(terminal.step) - channel.shown(0))
    wanted = max(resolution, min((channel.max - channel.min) / 10000, 1), _FINEST_STEP)
    is_round = not channel.scale or math.isclose(resolution, round(resolution, 3))
    if is_round and not terminal.is_converter and not terminal.point.is_float:
        return float(plain(resolution * math.ceil(_FINEST_STEP / resolution - 1e-9)))
    return float(10 ** math.ceil(math.log10(wanted) - 1e-9))


def _dimmer(channel: ChannelConfig, topics: Topics) -> Json:
    return {
        "schema": "json",
        "state_topic": topics["target"],  # it counts each step from what a light reports
        "supported_color_modes": ["brightness"],
        "flash": False,
    }


def _fan(channel: ChannelConfig, topics: Topics) -> Json:
    return {
        "state_value_template": "{{ {'0': 'OFF', 'None': 'None'}.get(value, 'ON') }}",
        "percentage_state_topic": topics["state"],
        "percentage_command_topic": topics["set"],
    }


def _digital_valve(channel: ChannelConfig, topics: Topics) -> Json:
    return {"payload_open": "ON", "payload_close": "OFF", "state_open": "ON", "state_closed": "OFF"}


def _cover(channel: ChannelConfig, topics: Topics) -> Json:
    return {
        # Home Assistant would guess an end from `stopped`, which we say only of an unknown place.
        "value_template": "{{ 'None' if value_json.state == 'stopped' else value_json.state }}",
        "position_topic": topics["state"],
        "position_template": "{{ '' if value_json.position is none else value_json.position }}",
        "set_position_topic": topics["set"],
    }


_SPECIAL: dict[tuple[Kind, str], Callable[[ChannelConfig, Topics], Json]] = {
    (Kind.AI, "sensor"): _sensor,
    (Kind.DO, "valve"): _digital_valve,
    (Kind.DO, "cover"): _cover,
    (Kind.AO, "number"): _number,
    (Kind.AO, "light"): _dimmer,
    (Kind.AO, "select"): _options,
    (Kind.AO, "fan"): _fan,
    (Kind.AO, "valve"): lambda channel, topics: {"reports_position": True},
}

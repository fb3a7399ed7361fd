"""What a button's gestures are called."""

from bridge.spec.channel import ChannelConfig
from bridge.spec.features import Json
from bridge.spec.model import HomeAssistantConfig

_CLASSIC: dict[str, Json] = {
    gesture: {"event_type": gesture} for gesture in ("single", "double", "hold", "release")
}
# Home Assistant's button and doorbell triggers know only these.
_STANDARD: dict[str, Json] = {
    "single": {"event_type": "single_press"},
    "double": {"event_type": "multi_press", "press_count": 2},
    "hold": {"event_type": "long_press_start"},
    "release": {"event_type": "long_press_end"},
}
_DOORBELL: dict[str, Json] = {
    gesture: {"event_type": "ring"} for gesture in ("single", "double", "hold")
}


def events_of(channel: ChannelConfig, settings: HomeAssistantConfig) -> dict[str, Json]:
    """The payloads, by gesture."""
    if settings.events == "classic":
        return _CLASSIC
    return _DOORBELL if channel.device_class == "doorbell" else _STANDARD

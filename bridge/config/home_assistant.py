"""What Home Assistant would make of the channels."""

from collections.abc import Sequence

from bridge.config.devices import Draft
from bridge.spec.channel import ChannelConfig
from bridge.spec.device_classes import NEWEST, is_new_class
from bridge.spec.model import HomeAssistantConfig
from bridge.spec.problems import Fields


def check_entities(drafts: Sequence[Draft], settings: HomeAssistantConfig) -> None:
    named: dict[str, str] = {}
    for draft in drafts:
        for channel_id in draft.chosen:
            channel, options = draft.channels[channel_id], draft.options[channel_id]
            _check_id(channel, options, named)
            if channel.entity_category == "config" and channel.platform.endswith("sensor"):
                message = "Home Assistant refuses `config` for what can only be read"
                options.complain("entity_category", f"{message}; write `diagnostic`")
            if settings.discovery:
                _warn_of_class(channel, options, settings)


def _check_id(channel: ChannelConfig, options: Fields, named: dict[str, str]) -> None:
    if not channel.entity_id:
        return
    domain, _, name = channel.entity_id.rpartition(".")
    whole = f"{channel.platform}.{name}"
    if domain not in ("", channel.platform):
        options.complain(
            "entity_id", f"to Home Assistant it is a {channel.platform}; write {whole}"
        )
    elif named.setdefault(whole, channel.ref) != channel.ref:
        options.complain("entity_id", f"{named[whole]} has it too; choose another")


def _warn_of_class(channel: ChannelConfig, options: Fields, settings: HomeAssistantConfig) -> None:
    if is_new_class(channel.device_class) and not settings.version:
        cause = f"older Home Assistants refuse {channel.device_class}, so it is not announced"
        cure = "say which one you have, as in `homeassistant: {{version: {}.{}}}`".format(*NEWEST)
        options.warn("device_class", f"{cause}; {cure}")
    elif channel.device_class == "doorbell" and settings.events == "classic":
        cure = "add `homeassistant: {events: standard}`, which renames the events of all buttons"
        options.warn("device_class", f"Home Assistant wants a doorbell to say `ring`; {cure}")

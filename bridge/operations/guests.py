"""Terminals that the file does not list, wired in for as long as a request needs them."""

from collections.abc import Callable
from dataclasses import replace

from bridge.modules.channel import Channel, Kind
from bridge.operations.house import terminals_of
from bridge.reload import Reloader
from bridge.spec.channel import ChannelConfig
from bridge.spec.model import Config, DeviceConfig
from bridge.types.registry import TYPES

Host = Callable[[DeviceConfig, Channel], bool]  # whether it wants that terminal

_POLL_INPUTS, _POLL_OUTPUTS = 0.05, 5.0


class Guests:
    """They come and go by a reload of the running configuration, so they never cross a real one.

    They are helpers, which have no topics.
    """

    def __init__(self, reloader: Reloader) -> None:
        self.hosts: list[Host] = []
        self._reloader = reloader
        reloader.with_guests = self._added_to

    def rewire(self, then: Callable[[], None] = lambda: None) -> None:
        """`then` is called when those that the hosts want now have been read, or cannot be."""
        self._reloader.apply(None, lambda _: then())

    def _added_to(self, config: Config) -> Config:
        devices = (replace(it, helpers=(*it.helpers, *self._of(it))) for it in config.devices)
        return replace(config, devices=tuple(devices))

    def _of(self, device: DeviceConfig) -> list[ChannelConfig]:
        return [
            _configured(device, each)
            for each in unlisted(device)
            if any(wants(device, each) for wants in self.hosts)
        ]


def unlisted(device: DeviceConfig) -> list[Channel]:
    listed = {each.id for each in device.terminals}
    return [each for each in terminals_of(device) if each.id not in listed]


def _configured(device: DeviceConfig, channel: Channel) -> ChannelConfig:
    default_type = next(iter(TYPES[channel.kind].values()))
    poll = _POLL_INPUTS if channel.kind is Kind.DI else _POLL_OUTPUTS
    return default_type(device.id, channel, poll=poll)

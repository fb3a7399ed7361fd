"""What the house has said last, for `state`, and its news for the feed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from bridge.entities.entity import Audience, State
from bridge.house.changes import Changes
from bridge.operations.feed import Feed
from bridge.spec.channel import ChannelConfig
from bridge.spec.features import Json
from bridge.spec.model import Config


class Mirror:
    """An audience that stands before another, and passes everything on."""

    def __init__(self, config: Config, behind: Audience, feed: Feed) -> None:
        self._behind = behind
        self._feed = feed
        self._online: dict[str, bool] = {}
        self._shown: dict[str, Json] = {}
        self._failing: set[str] = set()  # though their modules may be online
        self._caught: tuple[str, list[str]] | None = None
        self._learn(config)

    def revise(self, changes: Changes) -> None:
        self._online = {name: self._online[name] for name in changes.kept_devices}
        self._shown = {ref: self._shown[ref] for ref in changes.kept}
        self._failing &= changes.kept
        self._learn(changes.new)

    def of(self, ref: str) -> Json:
        return self._shown[ref]

    def snapshot(self) -> Json:
        return {
            "channels": {ref: dict(shown) for ref, shown in self._shown.items()},
            "devices": {name: {"online": online} for name, online in self._online.items()},
        }

    @contextmanager
    def catching_errors(self, ref: str) -> Iterator[list[str]]:
        """Meanwhile that channel's go into the list, and not to the feed."""
        self._caught = ref, []
        try:
            yield self._caught[1]
        finally:
            self._caught = None

    def state(self, channel: ChannelConfig, state: State, leaf: str = "state") -> None:
        self._behind.state(channel, state, leaf)
        self._show(channel.ref, leaf, _decoded(state))

    def event(self, channel: ChannelConfig, event_type: str) -> None:
        self._behind.event(channel, event_type)
        self._feed.tell("event", {"channel": channel.ref, "event_type": event_type})

    def error(self, channel: ChannelConfig, reason: str, payload: str) -> None:
        self._behind.error(channel, reason, payload)
        if self._caught and self._caught[0] == channel.ref:
            self._caught[1].append(reason)
        else:
            self._feed.tell("error", {"channel": channel.ref, "error": reason, "payload": payload})

    def channel_available(self, channel: ChannelConfig, available: bool) -> None:
        self._behind.channel_available(channel, available)
        (self._failing.discard if available else self._failing.add)(channel.ref)
        self._judge(channel.ref)

    def device_available(self, device: str, available: bool) -> None:
        self._behind.device_available(device, available)
        if self._online.get(device, available) != available:  # one that is removed has no entry
            self._online[device] = available
            self._feed.tell("availability", {"device": device, "available": available})
            for ref, devices in self._witnesses.items():
                if device in devices:
                    self._judge(ref)

    def _learn(self, config: Config) -> None:
        self._online = {each.id: self._online.get(each.id, False) for each in config.devices}
        self._witnesses = {each.ref: each.devices for each in config.channels}
        self._shown = {
            ref: self._shown.get(ref) or {"state": None, "available": self._is_available(ref)}
            for ref in self._witnesses
        }

    def _is_available(self, ref: str) -> bool:
        return ref not in self._failing and all(self._online[each] for each in self._witnesses[ref])

    def _judge(self, ref: str) -> None:
        if self._shown[ref]["available"] != (available := self._is_available(ref)):
            self._shown[ref]["available"] = available
            self._feed.tell("availability", {"channel": ref, "available": available})

    def _show(self, ref: str, leaf: str, state: object) -> None:
        if self._shown[ref].get(leaf) != state:
            self._shown[ref][leaf] = state
            self._feed.tell(leaf, {"channel": ref, "state": state})


def _decoded(state: State) -> object:
    """What a subscriber makes of it on MQTT."""
    if isinstance(state, bool):
        return "ON" if state else "OFF"
    if isinstance(state, float):
        return float(f"{state:z.15g}")
    return dict(state) if isinstance(state, Mapping) else state

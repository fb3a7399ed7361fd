"""What the house says, as MQTT messages. It keeps the latest state, and never a backlog."""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Protocol

from bridge.entities.entity import State
from bridge.house.changes import Changes
from bridge.mqtt.events import events_of
from bridge.mqtt.topics import RETAINED, Topics
from bridge.spec.channel import ChannelConfig
from bridge.spec.model import Config

log = logging.getLogger(__name__)


class Broker(Protocol):
    def publish(self, topic: str, payload: str, retain: bool) -> None: ...

    def subscribe(self, topics: Sequence[str]) -> None: ...

    def ping(self, answered: Callable[[], None]) -> None:
        """The answer comes on the loop, after every message that the broker sent before it."""


def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


class Outbox:
    def __init__(self, config: Config, broker: Broker) -> None:
        self.connected = False
        self._broker = broker
        self._topics = Topics(config.mqtt.base_topic)
        self._withheld: set[str] = set()
        self._stale: set[str] = set()  # on the broker, and still to be cleared
        self._states: dict[str, str] = {}
        self._availability = {self._topics.availability(d.id): "offline" for d in config.devices}
        self._learn_topics(config)

    def revise(self, changes: Changes) -> None:
        """Clears what has gone, and whatever a type has left that another would misread."""
        before = self._channels
        self._learn_topics(changes.new)
        types = {each.ref: type(each) for each in changes.new.channels}
        for old in changes.old.channels:
            if old.ref not in changes.kept:
                staying = self._channels[old.ref] if types.get(old.ref) is type(old) else {}
                for leaf in before[old.ref].keys() & RETAINED:
                    self._states.pop(topic := before[old.ref][leaf], None)
                    self._stale.update(() if leaf in staying else [topic])
        for topic in map(self._topics.availability, changes.removed):
            del self._availability[topic]
            self._stale.add(topic)
        self._withheld &= self._states.keys()
        self._clear_stale()
        for device in changes.new.devices:
            if device.id not in changes.kept_devices:
                self._availability[topic := self._topics.availability(device.id)] = "offline"
                self.send(topic, "offline", retain=True)

    def republish(self) -> None:
        """The states first, so that nothing stale is ever shown as available."""
        self._clear_stale()
        self._withheld = set(self._states)
        self._send_withheld()
        for topic, payload in self._availability.items():
            self.send(topic, payload, retain=True)
        self.send(self._topics.bridge("state"), "online", retain=True)

    def send(self, topic: str, payload: str, retain: bool) -> None:
        if self.connected:
            self._broker.publish(topic, payload, retain)

    def retain(self, topic: str, payload: str) -> None:
        if self._states.get(topic) != payload:
            self._states[topic] = payload
            self._withheld.discard(topic)
            self.send(topic, payload, retain=True)

    def state(self, channel: ChannelConfig, state: State, leaf: str = "state") -> None:
        self.retain(self._channels[channel.ref][leaf], _encode(state))

    def event(self, channel: ChannelConfig, event_type: str) -> None:
        if event := events_of(channel, self._settings).get(event_type):
            self.send(self._channels[channel.ref]["event"], as_json(event), retain=False)

    def error(self, channel: ChannelConfig, reason: str, payload: str) -> None:
        self.complain(channel.ref, reason, payload)

    def complain(self, ref: str, reason: str, payload: str) -> None:
        log.warning("%s: %s%s", ref, reason, f' (command "{payload}")' if payload else "")
        message = as_json({"error": reason, "payload": payload})
        self.send(f"{self._topics.base}/{ref}/error", message, retain=False)

    def channel_available(self, channel: ChannelConfig, available: bool) -> None:
        if topic := self._channels[channel.ref].get("availability"):
            self.retain(topic, "online" if available else "offline")

    def device_available(self, device: str, available: bool) -> None:
        topic, payload = self._topics.availability(device), "online" if available else "offline"
        if self._availability.get(topic, payload) != payload:  # one that is removed has no topic
            self._availability[topic] = payload
            self._send_withheld()
            self.send(topic, payload, retain=True)

    def _learn_topics(self, config: Config) -> None:
        self._settings = config.homeassistant
        self._channels = {
            channel.ref: self._topics.of(device, channel)
            for device in config.devices
            for channel in device.channels
        }
        self._witnesses = {  # by topic, the availability of the modules that its state comes from
            topic: [self._topics.availability(each) for each in channel.devices]
            for channel in config.channels
            for leaf, topic in self._channels[channel.ref].items()
            if leaf != "availability"
        }

    def _clear_stale(self) -> None:
        while self.connected and self._stale:
            self.send(self._stale.pop(), "", retain=True)

    def _send_withheld(self) -> None:
        """An offline module's last state waits for its return: subscribers would take it as new."""
        for topic in [each for each in self._states if each in self._withheld]:
            if all(self._availability[each] == "online" for each in self._witnesses.get(topic, ())):
                self._withheld.remove(topic)
                self.send(topic, self._states[topic], retain=True)


def _encode(state: State) -> str:
    if isinstance(state, bool):
        return "ON" if state else "OFF"
    if isinstance(state, Mapping):
        return as_json(state)
    if isinstance(state, float):
        return format(Decimal(f"{state:.15g}"), "zf")  # every digit that a float is sure of
    return str(state)  # "None" is Home Assistant's word for unknown

"""Tells the broker what exists, and withdraws what an earlier configuration left there."""

import json
from contextlib import suppress

from bridge.loop import Alarm, Loop
from bridge.mqtt.discovery import Discovery
from bridge.mqtt.inventory import inventory, retained_topics
from bridge.mqtt.outbox import Outbox, as_json
from bridge.mqtt.topics import Topics
from bridge.spec.features import Json
from bridge.spec.model import Config

_LETTING_GO = 1.0  # Home Assistant needs a moment before a withdrawn entity's id is free again


class Announcer:
    """Home Assistant misses a withdrawal while it is down, and nobody can tell if it is. So
    what has been withdrawn is kept on the broker, and withdrawn again at its next birth.
    """

    def __init__(self, config: Config, outbox: Outbox, loop: Loop) -> None:
        self._outbox = outbox
        self._now = loop.now
        self._topics = Topics(config.mqtt.base_topic)
        self._discovery = Discovery(config)
        self._messages = self._discovery.messages()
        self._withdrawn: dict[str, Json] = {}  # by id: messages with only the components that left
        self._delay = Alarm(loop, self._announce_owed)
        self._owed: set[str] = set()
        self._inventory = inventory(config)
        self._inventory_topic = self._topics.bridge("devices")
        outbox.retain(self._inventory_topic, as_json(self._inventory))
        self.birth_topic = self._discovery.birth_topic
        # To be subscribed to before announcing, so that the broker sends what was there before.
        self.subscriptions = [
            self._withdrawn_topic("+"),
            self._discovery.topic("+"),
            self._inventory_topic,
        ]

    def announce(self) -> None:
        self._owed.update(self._messages, self._withdrawn)
        self._announce_owed()

    def revise(self, config: Config) -> None:
        """Says only what has changed."""
        self._discovery = Discovery(config)
        before, self._messages = self._messages, self._discovery.messages()
        names = before.keys() | self._messages.keys()
        differing = {name for name in names if before.get(name) != self._messages.get(name)}
        for name in differing:
            if name in self._withdrawn and not self._note_what_left(
                name, self._withdrawn.pop(name)
            ):
                self._outbox.send(self._withdrawn_topic(name), "", retain=True)
            if name in before:
                self._withdraw(name, before[name])
        self._owed |= differing
        self._announce_owed()
        self._inventory = inventory(config)
        self._outbox.retain(self._inventory_topic, as_json(self._inventory))

    def home_assistant_was_born(self) -> None:
        """It removes only what it has discovered since it started, so show it each once more."""
        for name, old in self._withdrawn.items():
            ghosts = {key: self._ghost(each) for key, each in old["components"].items()}
            for components in (ghosts, _withdrawals(ghosts)):
                message = self._messages.get(name, old) | {"components": components}
                self._outbox.send(self._discovery.topic(name), as_json(message), retain=False)
            self._outbox.send(self._withdrawn_topic(name), "", retain=True)
        self._withdrawn.clear()
        self.announce()

    def found_retained(self, topic: str, payload: bytes) -> None:
        if topic == self._inventory_topic:
            self._clear_states(payload)
        elif old := self._discovery.own_message(payload):
            parent, _, leaf = topic.rpartition("/")
            if topic == self._withdrawn_topic(leaf):
                if not self._note_what_left(leaf, old):  # it has all come back since
                    self._outbox.send(topic, "", retain=True)
            else:
                self._withdraw(parent.rpartition("/")[2], old)

    def _announce_owed(self) -> None:
        if self._delay.due is None:
            owed, self._owed = self._owed, set()
            for topic_of, messages in (
                (self._discovery.topic, self._messages),
                (self._withdrawn_topic, self._withdrawn),
            ):
                for name in filter(owed.__contains__, messages):
                    self._outbox.send(topic_of(name), as_json(messages[name]), retain=True)

    def _withdraw(self, name: str, old: Json) -> None:
        topic, gone = self._discovery.topic(name), self._note_what_left(name, old)
        if name not in self._messages:
            self._outbox.send(topic, "", retain=True)
        elif gone:
            message = old | {"components": old["components"] | _withdrawals(gone)}
            self._outbox.send(topic, as_json(message), retain=False)
        else:
            return
        self._owed.add(name)
        self._delay.set(self._now() + _LETTING_GO)

    def _note_what_left(self, name: str, old: Json) -> Json:
        present = self._messages[name]["components"] if name in self._messages else {}
        gone = {key: each for key, each in old["components"].items() if key not in present}
        if gone:
            earlier = self._withdrawn[name]["components"] if name in self._withdrawn else {}
            self._withdrawn[name] = old | {"components": earlier | gone}
        return gone

    def _ghost(self, component: Json) -> Json:
        """Never available, so that it shows no state and sets off no automation."""
        never = {"topic": self._topics.bridge("state"), "value_template": "offline"}
        return component | {"availability": [never], "enabled_by_default": True}

    def _clear_states(self, old_inventory: bytes) -> None:
        with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
            left = retained_topics(json.loads(old_inventory)) - retained_topics(self._inventory)
            for topic in left:
                if topic.startswith(f"{self._topics.base}/"):
                    self._outbox.send(topic, "", retain=True)

    def _withdrawn_topic(self, name: str) -> str:
        return self._topics.bridge(f"withdrawn/{name}")


def _withdrawals(components: Json) -> Json:
    """Leaving a component out removes nothing: it has to be sent once with its platform alone."""
    return {key: {"platform": each["platform"]} for key, each in components.items()}

"""The door from `bridge/request/NAME` to the operations."""

import logging

from bridge.command import printable
from bridge.mqtt.outbox import Outbox, as_json
from bridge.mqtt.topics import Topics
from bridge.operations.call import Tell
from bridge.operations.desk import Desk

log = logging.getLogger(__name__)

# Many may publish on a broker, so none of these writes a file or shows the configuration.
OFFERED = ("reload", "scan", "read")
_LONGEST_NAME = 64
_RETAINED = "a retained request would run at every reconnection; send it without the retain flag"


class Requests:
    def __init__(self, desk: Desk, outbox: Outbox, topics: Topics) -> None:
        self.subscription = topics.bridge("request/+")
        self._desk = desk
        self._outbox = outbox
        self._topics = topics

    def owns(self, topic: str) -> bool:
        """With the name `set`, both a request and our answer look like a command."""
        return topic.rpartition("/")[0] in map(self._topics.bridge, ("request", "response"))

    def received(self, topic: str, payload: bytes, retained: bool) -> None:
        name = topic.rpartition("/")[2]
        if topic != self._topics.bridge(f"request/{name}"):
            return
        if not _fits_a_topic(name):  # a broker would hang up on the answer
            log.debug('ignored a request named "%s"', printable(name))
        elif retained:
            self._desk.refuse(name, payload, self._sender("response", name), _RETAINED)
        else:
            respond, report = self._sender("response", name), self._sender("progress", name)
            self._desk.submit(name, payload, respond, report, OFFERED)

    def _sender(self, kind: str, name: str) -> Tell:
        topic = self._topics.bridge(f"{kind}/{name}")
        return lambda message: self._outbox.send(topic, as_json(message), retain=False)


def _fits_a_topic(name: str) -> bool:
    return len(name) <= _LONGEST_NAME and name.isprintable() and not {"+", "#"} & set(name)

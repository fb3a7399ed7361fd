"""Whether our messages arrive. A broker drops what its access list forbids, and says nothing."""

from collections.abc import Callable, Sequence
from functools import partial

from paho.mqtt.client import topic_matches_sub

from bridge.loop import Alarm, Loop

_PATIENCE = 5.0
# The broker may be given new rules while we stay connected. Or it may only not let us read.
_SOONEST_AGAIN, _LATEST_AGAIN = 15.0, 3600.0

Message = tuple[str, bool]  # its payload, and whether it is retained


class Echo:
    """What we publish on a topic that we are subscribed to must come back."""

    def __init__(
        self,
        loop: Loop,
        ping: Callable[[Callable[[], None]], None],
        lost: Callable[[list[str]], None],
        found: Callable[[], None],
        send: Callable[[str, Message], None],
    ) -> None:
        self.missing: set[str] = set()
        self._now = loop.now
        self._lost = lost
        self._found = found
        self._send = send
        self._latest: dict[str, Message] = {}
        self._heard: set[str] = set()
        self._again = Alarm(loop, self._send_again)
        self._pause = _SOONEST_AGAIN
        self._filters: list[str] = []
        self._awaited: dict[str, float] = {}  # and when each is overdue
        # Only a broker that answers is judged: one that is slow or frozen has dropped nothing.
        self._alarm = Alarm(loop, lambda: ping(partial(self._judge, self._now())))

    @property
    def has_fallen_silent(self) -> bool:
        """A topic is missed that came back before."""
        return not self.missing.isdisjoint(self._heard)

    def has_heard(self, prefix: str) -> bool:
        return any(topic.startswith(prefix) for topic in self._heard)

    def subscribed(self, filters: Sequence[str]) -> None:
        self._filters += filters

    def sent(self, topic: str, message: Message) -> None:
        if any(topic_matches_sub(each, topic) for each in self._filters):
            self._latest[topic] = message
            self._awaited.setdefault(topic, self._now() + _PATIENCE)
            self._alarm.set(min(self._awaited.values()))

    def heard(self, topic: str) -> None:
        if self._awaited.pop(topic, None):
            self._heard.add(topic)
        if topic in self.missing:
            self.missing.clear()  # the others will be judged afresh
            self._found()

    def disconnected(self) -> None:
        self.missing, self._filters, self._awaited = set(), [], {}
        self._latest, self._heard, self._pause = {}, set(), _SOONEST_AGAIN
        self._alarm.set(None)

    def _send_again(self) -> None:
        """Only what is retained, which a subscriber must expect to hear twice."""
        self._pause = min(2 * self._pause, _LATEST_AGAIN)
        for topic in self.missing:
            if (message := self._latest[topic])[1]:
                self._send(topic, message)

    def _judge(self, asked_at: float) -> None:
        overdue = [topic for topic, due in self._awaited.items() if due <= asked_at]
        self._awaited = {topic: due for topic, due in self._awaited.items() if due > asked_at}
        self._alarm.set(min(self._awaited.values(), default=None))
        if not self.missing.issuperset(overdue):
            self._lost(overdue)
        self.missing.update(overdue)
        if self.missing and self._again.due is None:
            self._again.set(self._now() + self._pause)

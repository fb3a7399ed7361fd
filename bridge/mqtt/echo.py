"""Whether our messages arrive. A broker drops what its access list forbids, and says nothing."""

from collections.abc import Callable, Sequence
from functools import partial

from paho.mqtt.client import topic_matches_sub

from bridge.loop import Alarm, Loop

_PATIENCE = 5.0


class Echo:
    """What we publish on a topic that we are subscribed to must come back."""

    def __init__(
        self,
        loop: Loop,
        ping: Callable[[Callable[[], None]], None],
        lost: Callable[[list[str]], None],
        found: Callable[[], None],
    ) -> None:
        self.missing: set[str] = set()
        self._now = loop.now
        self._lost = lost
        self._found = found
        self._filters: list[str] = []
        self._awaited: dict[str, float] = {}  # and when each is overdue
        # Only a broker that answers is judged: one that is slow or frozen has dropped nothing.
        self._alarm = Alarm(loop, lambda: ping(partial(self._judge, self._now())))

    def subscribed(self, filters: Sequence[str]) -> None:
        self._filters += filters

    def sent(self, topic: str) -> None:
        if any(topic_matches_sub(each, topic) for each in self._filters):
            self._awaited.setdefault(topic, self._now() + _PATIENCE)
            self._alarm.set(min(self._awaited.values()))

    def heard(self, topic: str) -> None:
        self._awaited.pop(topic, None)
        if topic in self.missing:
            self.missing.clear()  # the others will be judged afresh
            self._found()

    def disconnected(self) -> None:
        self.missing, self._filters, self._awaited = set(), [], {}
        self._alarm.set(None)

    def _judge(self, asked_at: float) -> None:
        overdue = [topic for topic, due in self._awaited.items() if due <= asked_at]
        self._awaited = {topic: due for topic, due in self._awaited.items() if due > asked_at}
        self._alarm.set(min(self._awaited.values(), default=None))
        if not self.missing.issuperset(overdue):
            self._lost(overdue)
        self.missing.update(overdue)

"""One channel of one module, as far as it is known."""

from collections.abc import Callable

from bridge.bus.writes import Urgency
from bridge.config.model import ChannelConfig
from bridge.modules.channel import Missing, Value

Done = Callable[[str | None], None]
Send = Callable[[str, str, Value, Urgency, Done], None]


class Terminal:
    """Values here are the user's: `invert` has been applied."""

    def __init__(self, config: ChannelConfig, send: Send, now: Callable[[], float]) -> None:
        self.device = config.device
        self.channel = config.channel
        self.online = False
        self.reading: Value | Missing = Missing.UNKNOWN
        self.certain = True  # false from a failed write until the next reading
        self.read_back = False  # it has been read since it was last written
        self.since = 0.0  # when it was last confirmed to have become what it is
        self.pending: Value | None = None
        self.on_news: Callable[[], None] = lambda: None
        self._invert = config.invert
        self._send = send
        self._now = now
        self._latest_write = 0
        self._insisting = False
        self._disturbed = False  # a write of another value may have reached it

    @property
    def value(self) -> Value | None:
        """What the module has confirmed, if that still holds."""
        usable = self.online and self.certain and not isinstance(self.reading, Missing)
        return self.reading if usable else None  # type: ignore[return-value]

    @property
    def may_be_on(self) -> bool:
        return bool(self.pending) or self.reading is True or not self.certain

    def rests_at(self, value: Value) -> bool:
        if self.pending is not None or self.value is None:
            return False
        return self.channel.same(self.value, self.channel.nearest(value))

    def take(self, reading: Value | Missing) -> None:
        if not isinstance(reading, Missing):
            reading = self._inverted(reading)
        self._confirm(reading)
        self.online = self.read_back = True

    def write(self, value: Value, urgency: Urgency, done: Done = lambda failure: None) -> None:
        """`done` is called unless a newer write comes first."""
        value = self.channel.nearest(value)
        if self._insisting and value == self.pending:
            urgency = Urgency.INSISTENT
        self._latest_write += 1
        number = self._latest_write
        self.pending, self._insisting = value, urgency is Urgency.INSISTENT
        self._disturbed |= value != self.reading

        def finished(failure: str | None) -> None:
            self.read_back = False
            if failure:
                self.certain = False
            else:
                self._confirm(value)
            if number == self._latest_write:
                if self._disturbed:
                    self.since = self._now()
                self.pending, self._insisting, self._disturbed = None, False, False
                done(failure)
            self.on_news()

        self._send(self.device, self.channel.id, self._inverted(value), urgency, finished)

    def _confirm(self, reading: Value | Missing) -> None:
        if reading != self.reading or not self.certain or not self.online:
            self.since = self._now()
        self.reading, self.certain = reading, True

    def _inverted(self, value: Value) -> Value:
        return bool(value) != self._invert if self.channel.kind.is_digital else value

"""Whether the broker is really there, which the failsafe goes by. A connection is not enough."""

from collections.abc import Callable
from functools import partial

from bridge.loop import Alarm, Loop
from bridge.mqtt.outbox import Broker

_PING_EVERY = 4.0
_FROZEN_AFTER = 9.0  # without an answer
_SHORT_LIFE = 10.0
_FORGIVEN = 2  # short-lived connections in a row; the next must last before it counts


class Presence:
    def __init__(
        self, broker: Broker, loop: Loop, patience: float, alone: Callable[[bool], None]
    ) -> None:
        """`alone` is told when the broker has been lost for `patience`, and when it is back."""
        self._broker = broker
        self._now = loop.now
        self._patience = patience
        self._tell = alone
        self._alone = False
        self._lost_at: float | None = None
        self._connected_at: float | None = None
        self._short_lives = 0
        self._woke_at: float | None = None
        self._next_ping = Alarm(loop, self._ping)
        self._frozen = Alarm(loop, self.lost)
        self._given_up = Alarm(loop, partial(self._be_alone, True))
        loop.after_standstill.append(self._woke_up)

    @property
    def has_backlog(self) -> bool:
        """What arrives now may have been sent while the bridge stood still."""
        return self._woke_at is not None

    def be_patient_for(self, seconds: float) -> None:
        self._patience = seconds
        if self._given_up.due is not None:
            self.lost()

    def connected(self) -> None:
        self._connected_at, self._woke_at = self._now(), None
        self._given_up.set(None)  # held, not reset, while this connection shows what it is worth
        self._frozen.set(self._now() + _FROZEN_AFTER)
        self._ping()

    def disconnected(self) -> None:
        self._short_lives = 0 if self._has_lasted else self._short_lives + 1
        self._connected_at = None
        self._next_ping.set(None)
        self._frozen.set(None)
        self.lost()

    def lost(self) -> None:
        if self._lost_at is None:
            self._lost_at = self._now()
        self._given_up.set(self._lost_at + self._patience)

    @property
    def _has_lasted(self) -> bool:
        return self._connected_at is not None and self._now() - self._connected_at >= _SHORT_LIFE

    def _woke_up(self) -> None:
        if self._connected_at is not None:
            self._woke_at = self._now()
            self._frozen.set(self._now() + _FROZEN_AFTER)  # the silence was ours
            self._ping()

    def _ping(self) -> None:
        self._next_ping.set(self._now() + _PING_EVERY)
        self._broker.ping(partial(self._answered, self._now()))

    def _answered(self, asked_at: float) -> None:
        if self._connected_at is None:
            return
        if self._woke_at is not None and asked_at >= self._woke_at:
            self._woke_at = None
        self._frozen.set(self._now() + _FROZEN_AFTER)
        if self._short_lives < _FORGIVEN or self._has_lasted:
            self._lost_at = None
            self._given_up.set(None)
            self._be_alone(False)

    def _be_alone(self, alone: bool) -> None:
        if alone != self._alone:
            self._alone = alone
            self._tell(alone)

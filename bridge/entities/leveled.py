"""Analog outputs that go from off through numbered levels, perhaps behind a mains relay."""

import math
from dataclasses import replace

from bridge.bus.writes import Order, Urgency
from bridge.command import Command, Rejected, expected
from bridge.config.model import ChannelConfig
from bridge.entities.entity import Surroundings
from bridge.entities.output import Output
from bridge.entities.plan import Plan, Target
from bridge.entities.terminal import EVER
from bridge.entities.wishes import Wish
from bridge.modules.channel import Value

_STEP_EVERY = 0.04
_LEAD = 0.04  # about what the last write of a fade needs to get through a busy bus
_RELAY_TRUSTED = 1.0  # after it was confirmed, so that a slider need not write it at every step


class Leveled(Output):
    top = 100

    def __init__(self, config: ChannelConfig, around: Surroundings) -> None:
        super().__init__(config, around)
        channel = self.terminal.channel
        assert channel.range
        self._off = channel.within(channel.range.off, channel.range.off, channel.range.high)
        self._faintest = self._off + channel.tolerance + channel.step / 2  # tells lit from off
        self.reached = self.recall("level", 1, self.top)
        self.last_level = self.reached or self.top
        self._origin = 0.0  # the level that the present fade started from
        self._fade_ends = 0.0

    @property
    def limits(self) -> tuple[float, float]:
        return 0, self.top

    def share_of(self, level: float) -> float:
        """How far a level lies between `min` and `max`."""
        return level / self.top

    def level_at(self, share: float) -> float:
        return share * self.top

    def signal_of(self, goal: float) -> Value:
        if not goal:
            return self._off
        lowest, highest = self.config.min, self.config.max
        signal = lowest + (highest - lowest) * self.share_of(goal)
        return max(self._faintest, self.terminal.channel.within(signal, lowest, highest))

    def goal_at(self, signal: Value) -> float:
        return round(self._exact_level(signal))

    @property
    def present(self) -> float | None:
        if self.helper and not self.helper.value:
            return None if self.helper.value is None else 0
        return super().present

    @property
    def may_be_on(self) -> bool:
        if self.present is None and self.helper:  # one half is enough to tell
            return bool(self.helper.value or self._exact_level(self.terminal.value or 0))
        return super().may_be_on

    @property
    def passing_level(self) -> float:
        """Where it is, in the middle of a fade too."""
        signal = self.terminal.heading
        if signal is None or (self.helper and self.helper.heading is False):
            return 0
        if self.reached and self.terminal.is_at(self.signal_of(self.reached)):
            return self.reached
        return self._exact_level(signal)

    def observe(self) -> None:
        super().observe()
        if self.helper and self.helper.reading is True and self._is_dark:
            self.tidy_up()
        if not self.is_busy and (present := self.present):
            self._keep_level(present)
        if self.wish and self.wish.is_off and self._cannot_fade:
            self._fade_ends = EVER

    def begin(self, wish: Wish | None) -> None:
        self._origin = self.passing_level
        super().begin(wish)
        if wish:
            own = wish.command.transition
            seconds = self.config.transition if own is None else own
            fades = self._origin != wish.goal and self.terminal.online and not self.around.halted
            self._fade_ends = self.began + seconds - _LEAD if fades else EVER

    def landed(self, wish: Wish) -> None:
        super().landed(wish)
        if wish.goal:
            self._keep_level(wish.goal)

    def steps(self, wish: Wish) -> Plan:
        """The relay closes before the signal rises, and opens after it has fallen."""
        signal, relay = self.terminal, self.helper
        if relay and not wish.is_off and relay.reading is False:
            dark = {signal: Target(self.target(wish, self._off).order, EVER)}
            if not signal.is_at(self._off):  # or it would flash at its old level
                return Plan(dark, is_last=False)
            return Plan({relay: self.target(wish, True)}, is_last=False)
        plan = self._fade(wish) if self.is_fading else self._arrive(wish)
        if not relay:
            return plan
        if not wish.is_off:
            closed = self.target(wish, True)
            closed = replace(closed, since=closed.since - _RELAY_TRUSTED)
            return replace(plan, targets={relay: closed, **plan.targets})
        if plan.is_met or (plan.is_last and (signal.is_delayed or not signal.online)):
            has_effect = plan.has_effect or relay.written_at >= self.began
            return Plan({**plan.targets, relay: self.target(wish, False)}, True, has_effect)
        return replace(plan, is_last=False)

    @property
    def is_fading(self) -> bool:
        return self.is_busy and self.now() < self._fade_ends

    def _fade(self, wish: Wish) -> Plan:
        ticks = math.floor((self.now() - self.began) / _STEP_EVERY + 1e-6)
        share = ticks * _STEP_EVERY / (self._fade_ends - self.began)
        level = self._origin + (wish.goal - self._origin) * share
        signal = self.terminal.channel.nearest(self.signal_of(max(level, 1)))
        # The first step begins the fade, even if the second is minutes away. And every code counts
        # at the dark end, so the module's tolerance does not.
        last = self.terminal.value if self.terminal.written_at >= self.began else None
        is_there = last is not None and abs(signal - last) < self.terminal.channel.step / 2
        step = Target(Order(signal, Urgency.STEP), EVER if is_there else math.inf)
        next_tick = self.began + (ticks + 1) * _STEP_EVERY
        changes_at = next_tick if next_tick + _STEP_EVERY <= self._fade_ends else self._fade_ends
        return Plan({self.terminal: step}, False, self._has_moved(wish), changes_at)

    def _arrive(self, wish: Wish) -> Plan:
        target = self.target(wish, self.signal_of(wish.goal))
        if wish.is_off and target.since == EVER and self._is_dark:
            return Plan()  # a 4–20 mA output starts at 0 mA, which is off too
        if wish.is_under_way and self.began < self._fade_ends:
            target = replace(target, since=self._fade_ends)  # unlike a step, this is read back
        return Plan({self.terminal: target}, has_effect=self._has_moved(wish))

    def _has_moved(self, wish: Wish) -> bool:
        return self.terminal.written_at >= self.began and (wish.is_off or bool(self.present))

    @property
    def _is_dark(self) -> bool:
        signal = self.terminal.value
        return signal is not None and not self.terminal.pending and not self._exact_level(signal)

    @property
    def _cannot_fade(self) -> bool:
        pending = self.terminal.pending
        return not self.terminal.online or self._is_dark or bool(pending and pending.has_failed)

    def _exact_level(self, signal: Value) -> float:
        if signal <= self._off + self.terminal.channel.tolerance:
            return 0
        share = (signal - self.config.min) / (self.config.max - self.config.min)
        return max(1, self.level_at(min(max(share, 0), 1)))

    def _keep_level(self, level: float) -> None:
        self.last_level = level
        self.remember("level", level)


class Fan(Leveled):
    def goal_of(self, command: Command) -> float:
        return _percent(command, self.switched(command.word, on=self.last_level))


class Valve(Leveled):
    def goal_of(self, command: Command) -> float:
        word = {"OPEN": "ON", "CLOSE": "OFF"}.get(command.word or "", command.word)
        return _percent(command, self.switched(word, on=self.top))


def _percent(command: Command, switched: float | None) -> float:
    if switched:
        command.refuse_levels('give the percentage alone, or as "value"')
    if switched is not None:
        return switched
    if command.number is None:
        raise expected("a percentage", "ON", "OFF", "TOGGLE")
    if not 0 <= command.number <= 100:
        raise Rejected(f"{command.number:.12g} is not a percentage from 0 to 100")
    return round(command.number)

"""Analog outputs that go from off through numbered levels, perhaps behind a mains relay."""

from bridge.bus.writes import Urgency
from bridge.command import Command, Rejected
from bridge.config.model import ChannelConfig
from bridge.entities.entity import Surroundings
from bridge.entities.output import Output, expected
from bridge.entities.script import Put, Script
from bridge.modules.channel import Value

_STEP_EVERY = 0.04
_LEAD = 0.04  # about what the last write of a fade needs to get through a busy bus


class Leveled(Output):
    top = 100

    def __init__(self, config: ChannelConfig, around: Surroundings) -> None:
        super().__init__(config, around)
        channel = config.channel
        assert channel.range
        self._off = channel.range.off
        self._faintest = self._off + channel.tolerance + channel.step / 2  # tells lit from off
        self.reached = self.recall("level", 1, self.top)
        self.last_level = self.reached or self.top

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
        return max(self._faintest, self.config.channel.within(signal, lowest, highest))

    def goal_at(self, signal: Value) -> float:
        return round(self._exact_level(signal))

    def rests_at(self, goal: float) -> bool:
        if self.helper and not self.helper.rests_at(bool(goal)):
            return False
        return super().rests_at(goal) or (not goal and self.present == 0)

    @property
    def present(self) -> float | None:
        if self.helper and not self.helper.value:
            return None if self.helper.value is None else 0
        return super().present

    @property
    def passing_level(self) -> float:
        """Where it is, in the middle of a fade too."""
        signal = self.terminal.value if self.terminal.pending is None else self.terminal.pending
        if signal is None or (self.helper and not self.helper.rests_at(True)):
            return 0
        if self.reached and self.terminal.rests_at(self.signal_of(self.reached)):
            return self.reached
        return self._exact_level(signal)

    def refresh(self) -> None:
        if not self.runner.busy and (present := self.present):
            self._keep_level(present)
        super().refresh()

    def script(self, goal: float, command: Command, urgency: Urgency) -> Script:
        seconds = self.config.transition if command.transition is None else command.transition
        start, end = self.passing_level, self.now() + seconds - _LEAD
        if goal:
            self._keep_level(goal)
        if goal and self.helper and not self.helper.rests_at(True):
            if not self.terminal.rests_at(self._off):  # or it would flash at its old level
                yield Put(self.terminal, self._off, urgency)
            yield Put(self.helper, True, urgency)
        if start != goal:
            yield from self._fade(start, goal, end)
        yield Put(self.terminal, self.signal_of(goal), urgency)
        if not goal and self.helper:
            yield Put(self.helper, False, urgency)

    def _fade(self, start: float, goal: float, end: float) -> Script:
        began, sent = self.now(), self.terminal.value
        while self.online and (left := end - self.now()) > 1e-6:
            level = goal + (start - goal) * left / (end - began)
            signal = self.terminal.channel.nearest(self.signal_of(max(level, 1)))
            if signal != sent:
                self.terminal.write(sent := signal, Urgency.STEP)
            yield left if left < 2 * _STEP_EVERY else _STEP_EVERY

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
    if switched is not None:
        return switched
    if command.number is None:
        raise expected("a percentage", "ON", "OFF", "TOGGLE")
    if not 0 <= command.number <= 100:
        raise Rejected(f"{command.number:.12g} is not a percentage from 0 to 100")
    return round(command.number)

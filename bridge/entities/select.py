"""A register whose values have names, such as a fan's speeds."""

import math

from bridge.command import Command, Rejected
from bridge.entities.entity import State
from bridge.entities.output import Output
from bridge.modules.channel import Value


class Select(Output):
    off = math.nan  # no option is known to be the safe one

    @property
    def limits(self) -> tuple[float, float]:
        return self.config.min, self.config.max

    def goal_of(self, command: Command) -> float:
        if (code := self.config.code_of(command.said)) is None:
            words = dict.fromkeys(word for _, word in self.config.options)
            raise Rejected(f"expected one of {', '.join(words)}")
        return code

    def signal_of(self, goal: float) -> Value:
        return goal

    def goal_at(self, signal: Value) -> float:
        return signal

    def state_of(self, goal: float | None) -> State:
        return None if goal is None else dict(self.config.options).get(round(goal))

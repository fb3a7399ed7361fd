"""A digital output that is on or off: a switch, a light or a valve."""

from bridge.command import Command, expected
from bridge.entities.entity import State
from bridge.entities.output import Output
from bridge.modules.channel import Value


class Switch(Output):
    def goal_of(self, command: Command) -> float:
        goal = self.switched(command.digital_word, on=1)
        if goal is None:
            raise expected("ON", "OFF", "TOGGLE")
        return goal

    def signal_of(self, goal: float) -> Value:
        return bool(goal)

    def goal_at(self, signal: Value) -> float:
        return float(signal)

    def state_of(self, goal: float | None) -> State:
        return None if goal is None else bool(goal)

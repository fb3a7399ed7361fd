"""Looks after an output that the file does not list, until the next reload takes it away."""

from bridge.command import Command
from bridge.entities.output import Output
from bridge.entities.wishes import Wish
from bridge.modules.channel import Value


class StandIn(Output):
    """Its goals are signals. It takes no command, and shows no state."""

    is_left_as_it_is = False  # it was never in the file, so no answer names it

    @property
    def limits(self) -> tuple[float, float]:
        signal = self.terminal.channel.range
        return (signal.low, signal.high) if signal else (0, 1)

    @property
    def off(self) -> float:
        return max(self.limits[0], 0)

    def signal_of(self, goal: float) -> Value:
        return bool(goal) if self.config.kind.is_digital else goal

    def goal_at(self, signal: Value) -> float:
        return signal

    def whole(self, goal: float) -> float:
        return goal

    def obey(self, command: Command, stale: bool = False) -> None:
        reason = "there is no such output; list it in the file first"
        self.around.audience.error(self.config, reason, command.quoted)

    def complain(self, wish: Wish, reason: str) -> None:
        pass

    def publish(self) -> None:
        pass

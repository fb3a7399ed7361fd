"""An analog output that is set to a value in the user's unit."""

from bridge.command import Command, Rejected
from bridge.entities.output import Output
from bridge.modules.channel import Value
from bridge.numbers import plain


class Number(Output):
    @property
    def limits(self) -> tuple[float, float]:
        return self.config.min, self.config.max

    @property
    def off(self) -> float:
        assert self.config.channel.range
        return round(self.config.shown(self.config.channel.range.off), 6)

    def goal_of(self, command: Command) -> float:
        if command.number is None:
            lowest, highest = map(self._amount, self.limits)
            raise Rejected(f"expected a number from {lowest} to {highest}")
        asked = f"{command.number:.12g}"
        if command.number > self.config.max:
            raise Rejected(f"{asked} is above the maximum of {self._amount(self.config.max)}")
        if command.number < self.config.min:
            raise Rejected(f"{asked} is below the minimum of {self._amount(self.config.min)}")
        return self.whole(command.number)

    def whole(self, goal: float) -> float:
        """A coarse register that is asked for 20.4 holds 20, and says so."""
        channel = self.terminal.channel
        signal = channel.within(self.signal_of(goal), *sorted(map(self.signal_of, self.limits)))
        nearest = channel.nearest(signal)
        return (
            round(goal, 6) if channel.same(self.signal_of(goal), nearest) else self.goal_at(nearest)
        )

    def signal_of(self, goal: float) -> Value:
        return self.config.signal(goal)

    def goal_at(self, signal: Value) -> float:
        """The shortest decimal that the output's resolution allows."""
        exact, channel = self.config.shown(signal), self.terminal.channel
        # A scale's values fall between the codes of any register, but only a fine one may hide it.
        is_fine = self.config.scale and channel.range and channel.range.span > 2000 * channel.step
        slack = channel.step / 2 * 1.001 if channel.is_converter or is_fine else channel.tolerance
        roundings = (round(exact, decimals) for decimals in range(9))
        return next((n for n in roundings if abs(self.signal_of(n) - signal) <= slack), exact)

    def _amount(self, value: float) -> str:
        return f"{plain(value)} {self.config.unit or ''}".strip()

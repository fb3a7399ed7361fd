"""Outputs that rest at a value: how they are commanded, restored, timed and made safe."""

from dataclasses import replace

from bridge.bus.writes import Urgency
from bridge.command import Command, Rejected, plain
from bridge.config.model import ChannelConfig
from bridge.entities.entity import Actuator, State, Surroundings
from bridge.entities.script import Put, Script
from bridge.loop import Timer
from bridge.modules.channel import Value

_MOST_CORRECTIONS = 3  # a device that insists on another value is not fought for ever
_PROGRESS_EVERY = 1.0


class Output(Actuator):
    """A *goal* is a value in the entity's own terms, such as a brightness. Zero is off."""

    def __init__(self, config: ChannelConfig, around: Surroundings) -> None:
        super().__init__(config, around)
        self.goal = 0.0  # of the latest script
        self.reached: float | None = None  # the latest goal that was confirmed
        self._restored = self.recall("restore", *self.limits) if config.restore else None
        self._held: float | None = None
        self._failsafe: float | None = None  # while it is held
        self._corrections = 0
        self._auto_off: Timer | None = None
        self._progress_at = 0.0
        self._shown_lit = False
        self.remember("restore", self._restored)

    @property
    def limits(self) -> tuple[float, float]:
        return 0, 1

    def goal_of(self, command: Command) -> float:
        """Raises Rejected."""
        raise NotImplementedError

    def signal_of(self, goal: float) -> Value:
        raise NotImplementedError

    def goal_at(self, signal: Value) -> float:
        raise NotImplementedError

    def state_of(self, goal: float | None) -> State:
        return goal

    def script(self, goal: float, command: Command, urgency: Urgency) -> Script:
        yield Put(self.terminal, self.signal_of(goal), urgency)

    def rests_at(self, goal: float) -> bool:
        return self.terminal.rests_at(self.signal_of(goal))

    @property
    def present(self) -> float | None:
        """The confirmed value. What was asked for reads back as itself, not as its code."""
        signal, channel = self.terminal.value, self.terminal.channel
        if signal is None:
            return None
        for goal in (self.reached, self._restored):
            if goal is not None and channel.same(signal, channel.nearest(self.signal_of(goal))):
                return goal
        return self.goal_at(signal)

    @property
    def is_on(self) -> bool:
        """Or on its way there, so that two quick toggles cancel out."""
        return bool(self.goal if self.runner.busy else self.present)

    def switched(self, word: str | None, on: float) -> float | None:
        """The goal of a digital word; None for any other."""
        if word == "TOGGLE":
            return 0 if self.is_on else on
        return {"ON": on, "OFF": 0}.get(word or "")

    def hold(self, goal: float | None) -> None:
        """Keep the output here, through power cuts too, until the next command."""
        self._held, self._failsafe, self._corrections = goal, None, 0
        self.refresh()

    def follow(self, share: float | None) -> None:
        """Stay this far between its limits; None lets go."""
        if share is not None:
            lowest, highest = self.limits
            self.hold(self.whole(lowest + share * (highest - lowest)))
        elif self._failsafe is None:
            self.hold(None)

    def whole(self, goal: float) -> float:
        return round(goal)

    def fail_safe(self, active: bool) -> None:
        if active and self.config.failsafe:
            self.runner.cancel()
            goal = self.goal_of(self.config.failsafe)
            self._commanded(goal)
            self.hold(goal)
            self._failsafe = goal
        elif self._failsafe is not None:
            self.hold(None)

    def shut_down(self) -> None:
        super().shut_down()
        if failsafe := self.config.failsafe:
            self._go(self.goal_of(failsafe), replace(failsafe, transition=0), Urgency.INSISTENT)
        elif self._auto_off or (self.runner.busy and not self.goal):
            self._go(0, Command("OFF", transition=0), Urgency.INSISTENT)

    def refresh(self) -> None:
        present = self.present
        if not self.online:
            self._corrections = 0
            if self.terminal.online:  # only its relay's module is away
                self.show(self.state_of(None))
            return
        if not all(terminal.certain for terminal in self.terminals):
            return  # the read-back will tell
        lit = bool(present)
        if not self.runner.busy or lit != self._shown_lit or self.now() >= self._progress_at:
            self._progress_at, self._shown_lit = self.now() + _PROGRESS_EVERY, lit
            self.show(self.state_of(present))
        if not self.runner.busy and not self.stopping:
            self._mind_timer(present)
            self._correct()

    def _obey(self, command: Command) -> None:
        goal = self.goal_of(command)
        self.require_online()
        self._held = self._failsafe = None
        self._corrections = 0
        if goal and self.config.auto_off:
            self._start_timer()
        self._go(goal, command, Urgency.COMMAND)

    def _go(self, goal: float, command: Command, urgency: Urgency, fresh: bool = True) -> None:
        def done(failure: str | None) -> None:
            self.report(command, failure)
            if not failure:
                self.reached = goal
                self._commanded(goal)
            self.refresh()

        if fresh:
            # Should this command fail, the one before it must not be restored in its place.
            self._commanded(goal if urgency is Urgency.INSISTENT else None)
        if not self.runner.busy:
            self._progress_at = self.now()
        self.goal = goal
        self.runner.start(self.script(goal, command, urgency), done)

    def _commanded(self, goal: float | None) -> None:
        if self.config.restore:
            self._restored = goal
            self.remember("restore", goal)

    def _correct(self) -> None:
        goal = self._restored if self._held is None else self._held
        if goal is None or self.rests_at(goal):
            if all(each.read_back for each in self.terminals):  # it may confirm, yet not keep it
                self._corrections = 0
            return
        self._corrections += 1
        if self._corrections <= _MOST_CORRECTIONS:
            self._go(goal, Command(), Urgency.COMMAND, fresh=False)
        elif self._corrections == _MOST_CORRECTIONS + 1:
            cure = "is that outside the device's own limits?"
            self.report(Command(), f"it does not stay at {plain(goal)}, so it is left; {cure}")

    def _mind_timer(self, present: float | None) -> None:
        if self.config.auto_off and present and not self._auto_off:
            self._start_timer()
        elif self._auto_off and present == 0 and not self._restored:
            self._auto_off.cancel()
            self._auto_off = None

    def _start_timer(self) -> None:
        if self._auto_off:
            self._auto_off.cancel()
        self._auto_off = self.around.loop.call_later(self.config.auto_off or 0, self._time_is_up)

    def _time_is_up(self) -> None:
        self._auto_off = self._held = self._failsafe = None
        if not self.stopping:
            self._go(0, Command("OFF"), Urgency.INSISTENT)


def expected(*choices: str) -> Rejected:
    return Rejected(f"expected {', '.join(choices[:-1])} or {choices[-1]}")

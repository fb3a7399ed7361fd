"""A digital output that is on for a moment: a gate, a bell, a latching relay."""

from dataclasses import replace

from bridge.command import Command, Rejected, expected
from bridge.entities.plan import Target
from bridge.entities.switch import Switch
from bridge.entities.wishes import Wish
from bridge.modules.channel import Missing, Value


class Pulse(Switch):
    moves = True
    lasts_if_found_on = 0

    @property
    def lasts(self) -> float:
        return self.config.duration

    def goal_of(self, command: Command) -> float:
        if command is self.config.failsafe:
            return 0
        if command.digital_word not in ("PRESS", "ON"):
            raise expected("PRESS", "ON")
        return 1

    def admit(self, wish: Wish) -> None:
        super().admit(wish)
        if self.is_busy or self.timer.due is not None:
            raise Rejected("the last pulse has not ended yet")

    def target(self, wish: Wish, value: Value) -> Target:
        target = super().target(wish, value)
        return replace(target, order=replace(target.order, is_trigger=bool(value)))

    def publish(self) -> None:
        if self.online:
            self.show_available(self.terminal.reading is not Missing.UNAVAILABLE)

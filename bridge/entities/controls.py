"""What an input does to the outputs that it `controls`."""

from collections.abc import Sequence

from bridge.command import Command
from bridge.entities.actuator import Actuator
from bridge.entities.entity import Surroundings
from bridge.entities.gang import Gang
from bridge.entities.output import Output
from bridge.entities.wishes import Source


class Controls:
    def __init__(self, around: Surroundings) -> None:
        self._around = around
        self._gang = Gang()
        self._is_holding = False  # as a button
        self._is_on = False  # as a contact
        self._share: float | None = None  # as a signal

    def link(self, refs: Sequence[str] = ()) -> None:
        """Those that it had before notice nothing."""
        before = self._gang.among(Output)
        self._gang.members = [self._around.entities[ref] for ref in refs]
        after = self._gang.among(Output)
        for output in before:
            if output not in after and not output.is_leaving:
                self._let_go(output)
        for output in after:
            if output not in before and self._share is not None:
                output.follow(self._share)

    def press(self) -> None:
        self._gang.begin_press()
        for target in self._gang.among(Actuator):
            target.pressed(self._gang)

    def short_release(self) -> None:
        for target in self._gang.among(Actuator):
            target.clicked(self._gang)

    def hold(self) -> None:
        self._is_holding = True
        for target in self._gang.among(Actuator):
            target.held(self._gang)

    def end_hold(self) -> None:
        self._is_holding = False
        for target in self._gang.among(Actuator):
            target.released()

    def switch(self, on: bool) -> None:
        self._is_on = on
        for output in self._gang.among(Output):
            output.want(Source.CONTACT, Command("ON" if on else "OFF"))

    def follow(self, share: float | None) -> None:
        self._share = share
        for output in self._gang.among(Output):
            output.follow(share)

    def _let_go(self, output: Output) -> None:
        if self._is_holding:
            output.released()
        if self._is_on:
            output.forget_contact()
        if self._share is not None:
            output.follow(None)

"""What an input does to the outputs that it `controls`."""

from collections.abc import Sequence
from functools import cached_property

from bridge.command import Command
from bridge.entities.actuator import Actuator
from bridge.entities.entity import Surroundings
from bridge.entities.gang import Gang
from bridge.entities.output import Output
from bridge.entities.wishes import Source


class Controls:
    def __init__(self, refs: Sequence[str], around: Surroundings) -> None:
        self._refs = refs
        self._around = around

    @cached_property
    def _gang(self) -> Gang:
        return Gang([self._around.entities[ref] for ref in self._refs])

    def press(self) -> None:
        self._gang.begin_press()
        for target in self._gang.among(Actuator):
            target.pressed(self._gang)

    def short_release(self) -> None:
        for target in self._gang.among(Actuator):
            target.clicked(self._gang)

    def hold(self) -> None:
        for target in self._gang.among(Actuator):
            target.held(self._gang)

    def end_hold(self) -> None:
        for target in self._gang.among(Actuator):
            target.released()

    def switch(self, on: bool) -> None:
        for output in self._gang.among(Output):
            output.want(Source.CONTACT, Command("ON" if on else "OFF"))

    def follow(self, share: float | None) -> None:
        for output in self._gang.among(Output):
            output.follow(share)

"""What an input does to its `controls` targets. They move together, whatever each was doing."""

from typing import TypeVar

from bridge.command import Command
from bridge.entities.actuator import Actuator
from bridge.entities.cover import Cover
from bridge.entities.dimmer import Dimmer
from bridge.entities.entity import Surroundings
from bridge.entities.output import Output
from bridge.entities.pulse import Pulse
from bridge.entities.wishes import Source
from bridge.spec.model import ChannelConfig

A = TypeVar("A", bound=Actuator)


class Controls:
    def __init__(self, config: ChannelConfig, around: Surroundings) -> None:
        self._refs = config.controls
        self._around = around
        self._toggle = Command("ON")
        self._ramped_up = False

    def press(self) -> None:
        outputs = [each for each in self._targets(Output) if not isinstance(each, Pulse)]
        covers = self._targets(Cover)
        self._toggle = Command("OFF" if any(each.is_on for each in outputs) else "ON")
        for output in outputs:
            if not isinstance(output, Dimmer):  # which must wait to see if this is a hold
                output.obey(self._toggle)
        for pulse in self._targets(Pulse):
            pulse.obey(Command("PRESS"))
        if covers:
            moving = any(cover.is_moving for cover in covers)
            step = Command("STOP" if moving else "OPEN" if covers[0].opens_next else "CLOSE")
            for cover in covers:
                cover.obey(step)

    def short_release(self) -> None:
        for dimmer in self._targets(Dimmer):
            dimmer.obey(self._toggle)

    def hold(self) -> None:
        if dimmers := self._targets(Dimmer):
            level = round(max(dimmer.passing_level for dimmer in dimmers))
            self._ramped_up = level <= 1 or (level < Dimmer.top and not self._ramped_up)
            for dimmer in dimmers:
                dimmer.start_ramp(self._ramped_up)

    def end_hold(self) -> None:
        for dimmer in self._targets(Dimmer):
            dimmer.stop_ramp()

    def switch(self, on: bool) -> None:
        for output in self._targets(Output):
            output.want(Source.CONTACT, Command("ON" if on else "OFF"))

    def follow(self, share: float | None) -> None:
        for output in self._targets(Output):
            output.follow(share)

    def _targets(self, kind: type[A]) -> list[A]:
        targets = (self._around.entities[ref] for ref in self._refs)
        return [target for target in targets if isinstance(target, kind)]

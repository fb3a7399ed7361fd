"""A light on an analog output."""

import math

from bridge.command import Command, expected
from bridge.entities.entity import State
from bridge.entities.leveled import Leveled
from bridge.entities.wishes import Source

_FULL_RAMP = 4.0  # seconds from faintest to brightest while a button is held


class Dimmer(Leveled):
    top = 255
    _ramp: Command | None = None

    def goal_of(self, command: Command) -> float:
        word = command.digital_word
        if word is None and command.number is None and command.brightness is not None:
            word = "ON"
        on = self.last_level if command.brightness is None else command.brightness
        goal = self.switched(word, on)
        if goal is None:
            raise expected("ON", "OFF", "TOGGLE", 'JSON such as {"state": "ON", "brightness": 128}')
        return goal

    def share_of(self, level: float) -> float:
        return math.pow((level - 1) / (self.top - 1), self.config.gamma)

    def level_at(self, share: float) -> float:
        return 1 + (self.top - 1) * math.pow(share, 1 / self.config.gamma)

    def state_of(self, goal: float | None) -> State:
        if not goal:
            return {"state": None if goal is None else "OFF"}
        return {"state": "ON", "brightness": round(goal), "color_mode": "brightness"}

    def start_ramp(self, up: bool) -> None:
        goal = self.top if up else 1
        seconds = _FULL_RAMP * abs(goal - self.passing_level) / self.top
        self._ramp = Command("ON", brightness=goal, transition=seconds)
        self.obey(self._ramp)

    def stop_ramp(self) -> None:
        if self._is_ramping:
            self.obey(Command("ON", brightness=max(1, round(self.passing_level)), transition=0))
        if self._is_ramping:  # that was refused, as its module is offline
            self.withdraw(Source.COMMAND)

    @property
    def _is_ramping(self) -> bool:
        request = self.wishes.of(Source.COMMAND)
        return request is not None and request.command is self._ramp

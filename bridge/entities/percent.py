"""Fans and valves on analog outputs, which work in percent."""

from bridge.command import Command, Rejected, expected
from bridge.entities.leveled import Leveled


class Fan(Leveled):
    def goal_of(self, command: Command) -> float:
        return _percent(command, self.switched(command.word, on=self.last_level))


class Valve(Leveled):
    def goal_of(self, command: Command) -> float:
        word = {"OPEN": "ON", "CLOSE": "OFF"}.get(command.word or "", command.word)
        return _percent(command, self.switched(word, on=self.top))


def _percent(command: Command, switched: float | None) -> float:
    if switched:
        command.refuse_levels('give the percentage alone, or as "value"')
    if switched is not None:
        return switched
    if command.number is None:
        raise expected("a percentage", "ON", "OFF", "TOGGLE")
    if not 0 <= command.number <= 100:
        raise Rejected(f"{command.number:.12g} is not a percentage from 0 to 100")
    return round(command.number)

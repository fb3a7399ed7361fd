"""A blind or a shutter on two digital outputs, which are never on together."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

from bridge.bus.writes import Order, Urgency
from bridge.command import Command, Rejected, expected
from bridge.entities.actuator import Actuator, ActuatorConfig
from bridge.entities.entity import Surroundings
from bridge.entities.gang import Gang
from bridge.entities.plan import Plan, Target
from bridge.entities.terminal import EVER, Terminal
from bridge.entities.travel import Travel
from bridge.entities.wishes import Source, Wish
from bridge.modules.channel import Kind
from bridge.spec import values
from bridge.spec.channel import ChannelConfig, Drive, Invert, Key
from bridge.spec.features import Action, Choice, Feature, Json, Numeric

INTERLOCK = 0.5
_STOP = -1  # the goal that is no position
_PROGRESS_EVERY = 1.0
_BY_ITSELF = "an output changed by itself; did the module lose power?"
# The look tells whether it was still running, or had come on unseen.
_OFF = Order(False, Urgency.STOP, look_first=True)
_CLASSES = "awning blind curtain damper door garage gate shade shutter window"


@dataclass(frozen=True)
class CoverConfig(ActuatorConfig):
    kind, type = Kind.DO, "cover"
    device_classes = tuple(_CLASSES.split())
    driven_by = (Drive.PRESS,)
    failsafe_words: ClassVar = {"OPEN": "", "CLOSE": "", "STOP": "OFF FALSE"}
    limits = 0, 100
    is_timed = True
    memories = frozenset(["position"])

    invert: Invert = False
    close: Annotated[
        str | None,
        Key(
            values.text,
            "The output that closes it",
            needed="name the output that closes it, as in `close: do3`",
            owns=Kind.DO,
        ),
    ] = None
    travel_time: Annotated[
        float,
        Key(
            values.duration(0.1, 3600),
            "How long one full run takes",
            needed="time one full run, and write it as in `travel_time: 25s`",
        ),
    ] = 0

    def objection_to(self, other: ChannelConfig) -> str | None:
        if all(each.is_readable and not each.settle for each in (self.channel, other.channel)):
            return None
        cure = "remove `settle` and `state: none` from both"
        return f"a cover's outputs must be read as they are, at once; {cure}"

    def adopt(self, helper: ChannelConfig, own_keys: Collection[str]) -> ChannelConfig:
        return helper if "invert" in own_keys else replace(helper, invert=self.invert)

    @property
    def exposes(self) -> Sequence[Feature]:
        return [
            Choice(words=("open", "closed", "opening", "closing", "stopped")),
            Numeric(name="position", settable=True, min=0, max=100, step=1, unit="%"),
            Action(words=("OPEN", "STOP", "CLOSE")),
        ]

    def discovery(self, topics: Mapping[str, str]) -> Json:
        return {
            # Home Assistant would guess an end from `stopped`, which we say of an unknown place.
            "value_template": "{{ 'None' if value_json.state == 'stopped' else value_json.state }}",
            "position_topic": topics["state"],
            "position_template": "{{ '' if value_json.position is none else value_json.position }}",
            "set_position_topic": topics["set"],
        }


class Cover(Actuator):
    config: CoverConfig
    moves = True
    off = _STOP

    def __init__(self, config: CoverConfig, around: Surroundings) -> None:
        super().__init__(config, around)
        position = self.recall("position", 0, 100) if around.memory.is_current else None
        self._travel = Travel(config.travel_time, position)
        self._last_direction = -1
        self._runs: list[tuple[float, int]] | None = []  # still to make; None while it is offline
        self._run_began = 0.0
        self._run_ends: float | None = None  # known once the motor is confirmed on
        self._progress = self.alarm(self.publish)

    @property
    def is_moving(self) -> bool:
        return bool(self._runs)

    @property
    def opens_next(self) -> bool:
        """For a single button: away from an end, else the other way than last time."""
        position = self._travel.position(self.now())
        return position == 0 or (position != 100 and self._last_direction < 0)

    def goal_of(self, command: Command) -> float:
        if command.word == "STOP":
            return _STOP
        if command.number is None:
            command.refuse_levels('give the position alone, or as "value"')
        target = {"OPEN": 100, "CLOSE": 0}.get(command.word or "", command.number)
        if target is None or not 0 <= target <= 100:
            raise expected("OPEN", "CLOSE", "STOP", "a position from 0 to 100")
        return round(target)

    def pressed(self, gang: Gang) -> None:
        self.obey(gang.agree(_step))

    def admit(self, wish: Wish) -> None:
        if wish.is_off:  # it holds for whatever can be reached, whatever becomes of the request
            self.wishes.withdraw(Source.FAILSAFE)
            self.withdraw(Source.COMMAND)
        if not self.online:
            raise Rejected(f"{self.absent} is offline")

    def adopt(self, config: CoverConfig) -> None:
        if config.travel_time != self.config.travel_time:
            self._travel.retime(config.travel_time, self.now())
            if self._run_ends is not None and self.now() < self._run_ends:
                self._run_ends = self._end_if(self.now())
        super().adopt(config)

    def begin(self, wish: Wish | None) -> None:
        super().begin(wish)
        was_running = self._run_ends is not None
        self._runs, self._run_began, self._run_ends = [], self.now(), None
        if wish and not wish.is_off:
            self._runs = self._travel.route(wish.goal, self.now()) if self.online else None
        if self._runs and was_running:  # a new target in the same direction does not stop it
            self._time_the_run(EVER)

    def plan(self, wish: Wish | None) -> Plan:
        since = self.began if wish and wish.is_off else EVER
        running = sorted(self.terminals, key=lambda each: not each.may_be_on)
        stops = {each: Target(_OFF, since) for each in running if each.may_be_on or since > EVER}
        if not wish or not self._runs:
            return Plan(stops, is_last=self._runs is not None)
        drive, other = self._directions
        if (ends := self._run_ends) is not None:
            if self.now() < ends:
                return Plan(is_last=False, has_effect=True, changes_at=ends, ends_at=ends)
            return Plan({drive: Target(_OFF, EVER)}, is_last=False, has_effect=True)
        if not other.is_at(False, self._run_began):
            return Plan(stops | {other: Target(_OFF, self._run_began)}, is_last=False)
        if self.now() < (free_at := other.since + INTERLOCK):
            return Plan(stops, is_last=False, changes_at=free_at, ends_at=self._end_if(free_at))
        start = {drive: Target(self.target(wish, True).order, self._run_began)}
        return Plan(start if self.online else stops, is_last=False, ends_at=self._end_if(free_at))

    def observe(self) -> None:
        self._reckon()
        if not self._runs:
            return
        if trouble := self._trouble():
            self._runs, self._run_ends = [], None
            self.interrupt(trouble)
            self.begin(self.wish)
        elif self._run_ends is None:
            if self._directions[0].written_at >= self._run_began:
                self._time_the_run(self._run_began)
        elif self.now() >= self._run_ends and self._directions[0].is_at(False):
            self._runs, self._run_began, self._run_ends = self._runs[1:], self.now(), None

    def publish(self) -> None:
        exact, direction = self._travel.position(self.now()), self._travel.direction
        rests = exact is not None and not any(each.may_be_on for each in self.terminals)
        self.remember("position", round(exact or 0, 2) if rests else None, urgent=not rests)
        is_known = self.online and all(terminal.is_certain for terminal in self.terminals)
        self._progress.set(self.now() + _PROGRESS_EVERY if is_known and direction else None)
        if is_known:
            position = None if exact is None else round(exact)
            at_rest = {0: "closed", None: "stopped"}.get(position, "open")
            state = {1: "opening", -1: "closing"}.get(direction, at_rest)
            self.show({"state": state, "position": position})

    @property
    def _directions(self) -> list[Terminal]:
        """The output that drives the present run, and the other."""
        assert self._runs
        return self.terminals[:: self._runs[0][1]]

    def _end_if(self, start: float) -> float:
        assert self._runs
        return max(start, self._run_began) + self._travel.seconds_to(*self._runs[0], self.now())

    def _time_the_run(self, since: float) -> None:
        drive, other = self._directions
        if self._runs and drive.is_at(True, since) and other.is_at(False):
            self._run_ends = self._end_if(self.now())
            self._last_direction = self._runs[0][1]

    def _trouble(self) -> str | None:
        drive, other = self._directions
        if not self.online:
            has_started = drive.may_be_on or self._run_ends is not None
            return f"{self.absent} went offline" if has_started else None
        if other.value and other.written_at >= self._run_began:
            return _BY_ITSELF
        if self._run_ends is None:
            return None
        if self.now() < self._run_ends:
            return _BY_ITSELF if drive.value is False or other.value else None
        is_vague = drive.leeway == math.inf or self._travel.position(self.now()) is None
        is_lost = drive.is_at(False) and is_vague
        return "its run cannot be vouched for; did the module lose power?" if is_lost else None

    def _reckon(self) -> None:
        """Follow the outputs as confirmed. Any change that was not timed loses the position."""
        opening, closing = (terminal.value for terminal in self.terminals)
        if opening is None or closing is None:
            if not self.online and any(each.may_be_on for each in self.terminals):
                self._travel.lose()
        elif opening and closing:  # an interlock may have let either of them win
            self._travel.lose()
        elif (direction := int(opening - closing)) != self._travel.direction:
            leeway = max(self.terminals, key=lambda each: each.since).leeway
            if leeway > self.config.travel_time:
                self._travel.lose()
            self._travel.turn(direction, self.now(), min(leeway, self.config.travel_time))


def _step(gang: Gang) -> Command:
    covers = gang.among(Cover)
    if any(cover.is_moving for cover in covers):
        return Command("STOP")
    return Command("OPEN" if covers[0].opens_next else "CLOSE")


TYPES = {CoverConfig: Cover}

"""From one configuration to the next, in a house that goes on running."""

import logging
import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

from bridge.bus.writes import PATIENCE
from bridge.house.changes import Changes, without_restart
from bridge.house.debts import carry_over
from bridge.house.house import House
from bridge.loop import Alarm, Loop
from bridge.network import Network
from bridge.spec.features import Json
from bridge.spec.model import Config

log = logging.getLogger(__name__)

_LOOK_EVERY = 0.01
_LONGEST_NOTICE = 30.0


@dataclass(frozen=True)
class _Job:
    wanted: Config | None  # None: only the debts or the guests have changed
    done: Callable[[Json], None]


class Reloader:
    def __init__(
        self,
        config: Config,
        house: House,
        network: Network,
        loop: Loop,
        adopt: Callable[[Changes], None],
    ) -> None:
        """`adopt` is told between the leaving of the old entities and the coming of the new."""
        self.config = config
        self.with_guests: Callable[[Config], Config] = lambda wired: wired
        self._wired = config  # with the terminals that are kept for debts and guests
        self._house = house
        self._network = network
        self._now = loop.now
        self._adopt = adopt
        self._jobs = deque[_Job]()
        self._steps: Iterator[None] | None = None
        self._alarm = Alarm(loop, self._go_on)

    def apply(self, wanted: Config | None, done: Callable[[Json], None] = lambda _: None) -> None:
        """After those that were asked before."""
        self._jobs.append(_Job(wanted, done))
        if not self._steps:
            self._steps = self._work()
            self._alarm.set(self._now())

    def stop(self) -> None:
        """For good: with steps that nothing goes on with, no others begin."""
        self._steps = iter(())
        self._alarm.set(None)

    def _go_on(self) -> None:
        assert self._steps
        for _ in self._steps:
            self._alarm.set(self._now() + _LOOK_EVERY)
            return
        self._steps = None

    def _work(self) -> Iterator[None]:
        while self._jobs:
            job = self._jobs.popleft()
            new, unapplied = without_restart(self.config, job.wanted or self.config)
            report = (yield from self._change_to(new)) | {"restart_required": unapplied}
            if job.wanted:
                _log(report)
            job.done(report)

    def _change_to(self, new: Config) -> Generator[None, None, Json]:
        house, network = self._house, self._network
        changes, wiring = Changes(self.config, new), Changes(self._wired, new)

        leaving = house.give_notice(wiring)
        stays = wiring.kept_terminals
        yield from self._until(lambda: house.awaited.keys() <= stays, _LONGEST_NOTICE)

        house.disconnect(wiring)
        network.shrink(new, wiring.kept_devices, stays)
        yield from self._until(lambda: network.is_settled)

        left = {each.config.ref: each.is_left_on for each in leaving}
        debts = house.move_out(wiring)
        self._wired, orders = carry_over(debts, self._wired, new)
        self._wired = self.with_guests(self._wired)
        self.config = new
        self._adopt(changes)
        house.move_in(self._wired, network.grow(self._wired))
        house.take_on(orders, on_paid=lambda: self.apply(None))
        yield from self._until(lambda: network.is_settled)
        yield from self._until(lambda: house.has_heard_all, PATIENCE)

        return {
            "added": changes.added,
            "removed": changes.removed,
            "changed": changes.changed,
            "left_on": [ref for ref, is_on in left.items() if is_on],
            "left_off": [ref for ref, is_on in left.items() if is_on is False],
            "unconfirmed": [each.terminal.ref for each in debts],
            "warnings": list(new.warnings),
        }

    def _until(self, condition: Callable[[], bool], seconds: float = math.inf) -> Iterator[None]:
        deadline = self._now() + seconds
        while not condition() and self._now() < deadline:
            yield


_PHRASES = {
    "added": "added",
    "removed": "removed",
    "changed": "changed",
    "left_on": "no longer looked after, and left on",
    "left_off": "no longer looked after, and left off",
    "unconfirmed": "not confirmed, so perhaps still on",
    "restart_required": "needs a restart",
}


def empty_report() -> Json:
    return {key: [] for key in (*_PHRASES, "warnings")}


def summary(report: Json) -> list[str]:
    lines = [f"{_PHRASES[key]}: {', '.join(report[key])}" for key in _PHRASES if report[key]]
    return lines or ["no device has changed"]


def _log(report: Json) -> None:
    needs_care = report["left_on"] or report["unconfirmed"] or report["restart_required"]
    level = logging.WARNING if needs_care else logging.INFO
    log.log(level, "reloaded; %s", "; ".join(summary(report)))
    for warning in report["warnings"]:
        log.warning("%s", warning)

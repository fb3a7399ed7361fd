"""What an output with `restore` leaves in the state file, and what it finds there."""

import math

from bridge.entities.actuator import Actuator
from bridge.entities.wishes import Source


def save(output: Actuator, until: float | None) -> None:
    """An OFF counts from when it is wanted, since the bridge may not live to see it land."""
    if any(wish.is_off and wish.source is not Source.LEFTOVER for wish in output.wishes):
        output.remember("restore", output.off, urgent=True)
        output.remember("until", None)
    elif math.isnan(output.off) and len({wish.goal for wish in output.wishes}) > 1:
        output.remember("restore", None, urgent=True)  # any of its values may mean off
    else:
        wish = output.wishes.of(Source.RESTORE)
        output.remember("restore", wish.goal if wish else None)
        output.remember("until", until if wish else None)


def load(
    output: Actuator, limits: tuple[float, float], lasts: float | None
) -> tuple[float | None, float | None]:
    """The goal, and when its time runs out."""
    goal = output.recall("restore", *limits)
    if goal is None or goal == output.off:
        return goal, None
    if not output.around.memory.is_current:
        return None, None
    if not lasts:
        return goal, None
    # Where the time that has passed cannot be known, there is no `until`, and it has run out.
    until = output.recall("until", output.now(), math.inf)
    return (goal, min(until, output.now() + lasts)) if until else (output.off, None)

"""Holds what was published and what moved against what was true and what was asked."""

import bisect
import re
from collections import defaultdict

NEWS_AGE = 3.0  # a change is published at most this long after it was true
REPEAT_AGE = 20.0  # a new broker is told the last known state of an offline module too
COMMAND_AGE = 3.0
QUEUED_AGE = 10.0  # for the newest command, if it has not failed: a queue does not expire it
SAME = 0.01


def as_value(payload):
    return {"ON": 1, "OFF": 0}.get(payload) if payload.isalpha() else float(payload)


def was_true(changes, value, since, until):
    """Every terminal starts at zero."""
    history = [(0, 0), *changes]
    first = bisect.bisect(history, since, key=lambda change: change[0]) - 1
    return any(abs(true - value) < SAME for time, true in history[first:] if time <= until)


def judge_states(truth, observers):
    """How many there were, and the false ones. Unknown claims nothing."""
    count, false = 0, []
    for observer in observers:
        for topic, messages in observer.by_topic.items():
            match = re.fullmatch(r"bus2mqtt/([^/]+/[^/]+)/state", topic)
            for place, message in enumerate(messages if match else ()):
                if (value := as_value(message.payload)) is not None:
                    count += 1
                    since = message.time - (NEWS_AGE if place else REPEAT_AGE)
                    if not was_true(truth.changes[match[1]], value, since, message.time):
                        false.append(message)
    return count, false


def judge_outputs(truth, commands, power_cuts, observers=()):
    """How many moves there were, and those that nobody asked for."""
    asked = defaultdict(list)
    for time, ref, value in commands:
        asked[ref].append((time, value))
    count, unasked = 0, []
    for ref in truth.moved_outputs:
        cuts = power_cuts[ref.partition("/")[0]]
        for time, value in truth.changes[ref]:
            if not any(began <= time <= ended for began, ended in cuts):
                count += 1
                before = [each for each in asked[ref] if 0 < time - each[0] < QUEUED_AGE]
                allowed = [wanted for sent, wanted in before if time - sent < COMMAND_AGE]
                if before:
                    sent, wanted = before[-1]
                    errors = (error for each in observers for error in each.on(f"{ref}/error"))
                    has_failed = any(sent <= error.time < time for error in errors)
                    allowed.append(0 if has_failed else wanted)  # a failed ON is undone
                if not any(abs(wanted - value) < SAME for wanted in allowed):
                    unasked.append((time, ref, value))
    return count, unasked

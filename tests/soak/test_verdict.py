"""The soak's judge must be able to find fault."""

from collections import defaultdict
from types import SimpleNamespace

import pytest

from tests.soak.verdict import judge_outputs, judge_states
from tests.support.records import Heard, Message

TRUTH = SimpleNamespace(
    changes={"io/do0": [(100, True), (110, False), (120, True)]}, moved_outputs={"io/do0"}
)


def test_a_state_that_was_not_true_just_then_is_false():
    heard = Heard()
    for time, payload in ((90, "OFF"), (99, "ON"), (101, "ON"), (115, "ON"), (116, "None")):
        heard.note(Message(time, "bus2mqtt/io/do0/state", payload, False))
    count, false = judge_states(TRUTH, [heard])
    assert (count, [message.time for message in false]) == (4, [99, 115])


@pytest.mark.parametrize(
    ("last", "errors", "is_asked"),
    [
        ([(115, 1)], [], True),
        ([(109, 1)], [], False),
        ([(115, 1)], [116], False),
        ([(115, 1), (116, 0)], [], False),
    ],
    ids=["queued", "too old", "failed", "replaced"],
)
def test_a_move_needs_a_command_that_stands_or_a_power_cut(last, errors, is_asked):
    commands = [(time, "io/do0", value) for time, value in [(99.5, 1), *last]]
    heard, cuts = Heard(), defaultdict(list, io=[(109, 111)])
    for time in errors:
        heard.note(Message(time, "bus2mqtt/io/do0/error", "{}", False))
    unasked = [] if is_asked else [(120, "io/do0", True)]
    assert judge_outputs(TRUTH, commands, cuts, [heard]) == (2, unasked)

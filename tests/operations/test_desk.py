"""Requests that are wrong, over MQTT; and what the desk promises any operation."""

import pytest

from bridge.operations.call import Operation
from bridge.operations.desk import MOST_WAITING, Desk
from tests.support.houses import wj60

READ = {"device": "io", "table": "coil", "register": 0}


@pytest.mark.parametrize(
    ("name", "payload", "reason"),
    [
        ("scna", b"", "did you mean scan?"),
        ("set", b"ON", "no JSON object"),
        ("scan", b" " * 2000, "at most 1024"),
        ("scan", b"[" * 1000, "no JSON object"),
        ("scan", b"\xff", "no JSON object"),
        ("scan", b'{"transaction": NaN}', "`transaction` must be"),
        ("scan", {"transaction": "\ud800"}, "`transaction` must be"),
        ("scan", {"\ud800": 1}, "not a key"),
        ("scan", {"adresses": "1"}, "did you mean addresses?"),
        ("scan", {"addresses": "1-256"}, "from 0 to 255"),
        ("scan", {"addresses": [1]}, "one line of text"),
        ("scan", {"bus": "shed"}, "no bus"),
        ("read", {"device": "io"}, "needs `table` and `register`"),
        ("read", READ | {"device": "oi"}, "no device"),
        ("read", READ | {"register": True}, "`register`"),
        ("read", READ | {"count": 0}, "at least 1"),
        ("read", READ | {"table": "input", "count": 126}, "at most 125"),
        ("read", READ | {"register": 65535, "count": 2}, "at most 1 "),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_mistake_gets_its_reason_and_nothing_else_happens(start, name, payload, reason):
    rig = start(io=wj60())
    said = len(rig.messages)
    answer = rig.request(name, payload, within=0)
    assert (answer["status"], answer["data"], reason in answer["error"]) == ("error", {}, True)
    (message,) = rig.messages[said:]
    assert message.payload.encode()
    assert not message.retained


def test_a_retained_request_is_refused(start):
    rig = start(io=wj60())
    rig.ask("scan", {"transaction": 1}, retained=True)
    (answer,) = rig.answers("scan")
    assert ("retain flag" in answer["error"], answer["transaction"]) == (True, 1)
    assert rig.on("bridge/progress/scan") == []


def test_only_some_operations_are_reachable_over_mqtt(start):
    rig = start(io=wj60())
    rig.bridge.desk.operations["config"] = Operation(lambda call: call.succeed({}))
    assert rig.request("config")["error"].endswith("choose from reload, scan, read")


def test_what_cannot_be_answered_is_ignored(start):
    rig = start(io=wj60())
    said = len(rig.messages)
    for name in ("x" * 65000, "a\nb", "\uffff", "#"):
        rig.ask(name)
    rig.send("bridge/response", '{"status": "error"}')  # our own answer to `set`
    assert rig.messages[said:] == []


def test_a_flood_is_bounded_and_answered(start):
    rig = start(io=wj60())
    for _ in range(200):
        rig.ask("read", READ)
    assert len(rig.answers("read")) == 200 - MOST_WAITING
    rig.press("io/di0")
    rig.until(lambda: len(rig.on("bridge/response/read")) == 200)
    assert rig.states("io/di0") == ["OFF", "ON", "OFF"]
    assert rig.request("read", READ)["status"] == "ok"


def test_only_the_first_answer_counts():
    def stammer(call):
        call.fail("no", {"mistakes": [1]})
        call.succeed({})
        call.progress({})

    told = []
    Desk({"it": Operation(stammer)}).submit("it", b"", told.append, told.append)
    assert told == [{"status": "error", "data": {"mistakes": [1]}, "error": "no"}]


def test_an_operation_that_breaks_is_answered_for():
    told = []
    Desk({"it": Operation(lambda call: 1 / 0)}).submit("it", b"", told.append)
    assert [answer["status"] for answer in told] == ["error"]

"""Clients that send too much, too slowly, or never read."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import wait_for
from tests.web.client import head, until_closed


def test_a_large_body_is_refused_before_it_is_sent(serve):
    door = serve(body=10_000)
    for name, size in (("echo", 10_001), ("login", 5000)):
        sender = door.raw(head("POST", f"/api/{name}", f"Content-Length: {size}"))
        assert sender.recv(12) == b"HTTP/1.1 413"
    assert door.post("echo", b"{}".ljust(10_000)).status == 200


def test_so_is_one_that_hides_its_length(serve):
    reply = serve(body=10_000).post("echo", iter([b" " * 6000, b" " * 6000]))
    assert reply.status == 413
    assert "send at most 10000 bytes" in reply.json["error"]


def test_so_are_endless_headers(door):
    assert door.raw(b"GET / HTTP/1.1\r\nA: " + b"a" * 17_000).recv(12) == b"HTTP/1.1 400"


def test_too_many_requests(serve):
    door = serve(requests=2)
    with ThreadPoolExecutor() as threads:
        waiting = [threads.submit(door.post, "hold") for _ in range(2)]
        wait_for(lambda: len(door.held) == 2)
        refusals = door.post("echo"), door.get("/metrics")
        for call in door.held:
            door.loop.post(call.succeed, {})
    assert [each.status for each in refusals] == [429, 429]
    assert [each.result().status for each in waiting] == [200, 200]
    assert door.post("echo").status == 200


def test_too_many_streams(serve):
    door = serve(streams=2)
    first, _ = door.events(), door.events()
    assert "2 pages are open already" in door.get("/api/events").json["error"]
    first.close()
    wait_for(lambda: door.events().response.status == 200)


def test_too_many_connections(serve):
    door = serve(connections=2)
    door.events(), door.events()
    assert until_closed(door.raw()).startswith(b"HTTP/1.1 503")


def test_idle_connections_make_room_for_the_owner(serve):
    door = serve(connections=4, patience=60)
    stream, idlers = door.events(), [door.raw() for _ in range(8)]
    assert door.post("echo").status == 200
    assert [until_closed(each) for each in idlers[:6]] == [b""] * 6
    assert stream.next_of("progress")


@pytest.mark.parametrize(
    "start",
    [b"GET /", head("POST", "/api/echo", "Content-Length: 99999"), head("GET", "/") + b"GET /"],
    ids=["head", "body", "second request"],
)
def test_a_slow_sender_is_dropped_though_it_keeps_sending(serve, start, caplog):
    door = serve(patience=0.2, requests=1)
    sender = door.raw(start)
    with pytest.raises(ConnectionError):
        wait_for(lambda: sender.sendall(b"a"), within=3)
    assert door.echoed == []
    assert door.post("echo").status == 200
    assert caplog.text == ""


def test_a_silent_one_is_dropped_but_a_long_request_is_not(serve):
    door = serve(patience=0.2)
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(door.post, "hold")
        wait_for(lambda: door.held)
        try:
            assert until_closed(door.raw()) == b""
        finally:
            door.loop.post(door.held[0].succeed, {})
    assert waiting.result().status == 200


def test_a_stream_that_is_never_read_costs_bounded_memory_and_holds_up_no_other(serve, stack):
    door = serve(patience=60)
    door.raw(head("GET", "/api/events"))
    wait_for(lambda: door.feed.has_listeners)
    reader = door.events()
    tracemalloc.start()
    stack.callback(tracemalloc.stop)
    for n in range(20):  # 6 MB
        door.tell("state", {"n": n, "state": "x" * 300_000})
        assert reader.next_of("state")["n"] == n
    assert tracemalloc.get_traced_memory()[0] < 2_500_000


def test_and_loses_its_place(serve):
    door = serve(patience=0.2)
    door.raw(head("GET", "/api/events"))
    wait_for(lambda: door.feed.has_listeners)
    door.tell("state", {"state": "x" * 400_000})
    wait_for(lambda: not door.feed.has_listeners, within=3)


def test_a_stream_that_would_miss_an_event_ends_instead(serve):
    door = serve(backlog=1000)
    next(stream := door.events())
    door.tell("state", {"state": "x" * 1000})
    door.tell("state", {"state": "later"})
    assert list(stream) == []

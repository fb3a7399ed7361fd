"""What each address answers."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from bridge.operations.feed import Feed
from bridge.spec.model import WebConfig
from bridge.web.files import FOLDER
from bridge.web.server import Server
from tests.support.processes import is_listening, wait_for
from tests.web.client import head


def test_a_request_is_answered_in_its_envelope(door):
    reply = door.post("echo", {"text": "Küche \ud800", "transaction": 7})
    assert reply.status == 200
    assert reply.json == {"status": "ok", "data": {"text": "Küche \ud800"}, "transaction": 7}
    assert door.post("echo", content_type=None).status == 200


def test_a_request_that_was_held_up_on_the_network_is_refused(door):
    clock = next(door.events())[1]["clock"]
    assert (
        "held up" in door.post("echo", {"text": "late"}, x_not_after=str(clock - 1)).json["error"]
    )
    assert door.post("echo", {"text": "prompt"}, x_not_after=str(clock + 600)).status == 200
    assert door.echoed == ["prompt"]


def test_a_refusal_is_an_envelope_too(door):
    replies = {
        'there is no request "ecko" here; did you mean': door.post("ecko"),
        "the request is no JSON object": door.post("echo", b"\xff"),
        "the request needs `password`": door.post("login", {"password": 1}),
        "Method Not Allowed": door.get("/api/echo"),
        "Not Found": door.post("echo/"),
    }
    assert [each.status for each in replies.values()] == [400, 400, 400, 405, 404]
    assert [start for start, each in replies.items() if start not in each.json["error"]] == []
    assert door.echoed == []


def test_every_file_of_the_page_is_served_without_a_login(serve):
    serve("sesame").has_all_files()


def test_a_file_is_sent_again_only_if_it_has_changed(door):
    first = door.get("/")
    assert first.headers["Cache-Control"] == "no-cache"
    assert door.get("/", if_none_match=first.headers["ETag"]).status == 304
    assert door.get("/", if_none_match='"older"').body == first.body


@pytest.mark.parametrize(
    "name", ["../server.py", "%2e%2e/server.py", f"{FOLDER}/index.html", "%00"]
)
def test_no_other_file_is(door, name):
    assert door.get(f"/static/{name}").status == 404


def test_healthz_needs_no_login_and_tells_nothing(serve):
    assert serve("sesame").get("/healthz").body == b"alive\n"
    assert serve().get("/healthz", host="pi.lan").status == 200


def test_each_stream_has_hello_then_all_news_in_order(door):
    streams = door.events(), door.events()
    assert [next(each)[0] for each in streams] == ["hello"] * 2
    news = [("state", {"channel": "a/b", "state": f"{n}\n\nevent: house"}) for n in range(200)]
    for each in news:
        door.tell(*each)
    for stream in streams:
        assert stream.response.headers["Content-Type"] == "text/event-stream"
        assert [next(stream) for _ in news] == news


def test_a_quiet_stream_is_pinged_and_outlasts_the_patience(serve):
    stream = serve(ping_every=0.05, patience=0.2).events()
    assert [next(stream)[0] for _ in range(7)] == ["hello"] + ["ping"] * 6


def test_progress_names_its_request(door):
    stream = door.events()
    door.post("echo", {"transaction": "t"})
    assert stream.next_of("progress") == {"request": "echo", "transaction": "t", "done": 1}


def test_the_feed_is_heard_only_while_a_stream_is_open(door):
    assert not door.feed.has_listeners
    for _ in range(2):
        stream = door.events()
        door.tell("house", {})
        assert stream.next_of("house") == {}
        stream.close()
        wait_for(lambda: not door.feed.has_listeners, within=2)


def test_stopping_ends_all_that_is_under_way(door, caplog):
    stream = door.events()
    door.raw(head("POST", "/api/echo", "Content-Length: 9"))
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(door.post, "hold")
        wait_for(lambda: door.held)
        door.server.stop()
    assert "the bridge is stopping" in waiting.result().json["error"]
    assert dict(stream).keys() <= {"hello"}
    assert not is_listening(door.port)
    door.held[0].succeed({})  # late, which must not hurt the loop
    assert caplog.text == ""


def test_a_port_in_use_is_known_at_once():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(OSError, match="in use"):
        Server(WebConfig(port=taken.getsockname()[1]), print, Feed()).start()

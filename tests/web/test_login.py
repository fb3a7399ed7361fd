"""The password."""

import time
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

from tests.support.processes import wait_for
from tests.web.client import Client, head

PASSWORD = "sésame ouvre-toi"
BEARER = f"Bearer {PASSWORD}".encode()


def log_in(door, password=PASSWORD, **headers):
    return door.post("login", {"password": password}, **headers)


def test_without_it_nothing_is_done_or_shown(serve):
    door = serve(PASSWORD)
    name = log_in(door).cookie.partition("=")[0]
    wrong = ("Bearer", "Bearer s", BEARER + b"!", b"Basic " + PASSWORD.encode())
    cookies = (f"{name}=", f"{name}=é", f"{name}={'0' * 56}")
    for headers in [{}, *({"authorization": a} for a in wrong), *({"cookie": c} for c in cookies)]:
        replies = [door.get(path, **headers) for path in ("/metrics", "/api/events")]
        replies += [door.post(name, **headers) for name in ("echo", "unknown")]
        assert {(each.status, each.json["status"]) for each in replies} == {(401, "error")}
    assert door.echoed == []


def test_a_script_sends_it_as_a_bearer(serve):
    door, as_curl_does = serve(PASSWORD), "application/x-www-form-urlencoded"
    assert door.post("echo", {}, authorization=BEARER, content_type=as_curl_does).status == 200
    assert door.get("/metrics", authorization=BEARER).status == 200
    assert next(door.events(authorization=BEARER))[0] == "hello"


def test_a_browser_logs_in_once_until_the_password_changes(serve):
    cookie = log_in(first := serve(PASSWORD)).cookie
    for door, is_known in ((first, True), (serve(PASSWORD), True), (serve("another"), False)):
        assert door.post("echo", cookie=cookie).status == (200 if is_known else 401)
        session = door.get("/api/session", cookie=cookie).json["data"]
        assert session == {"logged_in": is_known, "has_password": True}


def test_with_no_password_everyone_is_logged_in(door):
    assert door.get("/api/session").json["data"] == {"logged_in": True, "has_password": False}


def test_the_cookie_is_kept_from_scripts_and_other_sites(serve):
    door = serve(PASSWORD)
    plain = log_in(door).headers["Set-Cookie"].split("; ")
    assert {"HttpOnly", "SameSite=strict", "Max-Age=34560000"} <= set(plain)
    assert "Secure" not in plain
    assert "Secure" in log_in(door, host="pi.lan", origin="https://pi.lan").headers["Set-Cookie"]
    farewell = door.post("logout").headers["Set-Cookie"]
    assert farewell.startswith(plain[0].partition("=")[0] + '="";')
    assert "Max-Age=0" in farewell


@pytest.mark.parametrize(
    "guess",
    [
        lambda door: log_in(door, "guess"),
        lambda door: door.post("echo", authorization="Bearer guess"),
    ],
    ids=["login", "bearer"],
)
def test_wrong_ones_are_slowed_however_they_are_sent(serve, guess, caplog):
    door, began = serve(PASSWORD, wrong_password_pause=0.1), time.monotonic()
    with ThreadPoolExecutor() as threads:
        replies = list(threads.map(guess, [door] * 3))
    assert time.monotonic() - began >= 0.3
    assert {(each.status, each.headers["Set-Cookie"]) for each in replies} == {(401, None)}
    assert "came from 127.0.0.1" in caplog.text
    assert "guess" not in caplog.text


def test_hanging_up_does_not_shorten_the_pause(serve, caplog):
    door = serve(PASSWORD, wrong_password_pause=0.3)
    began, guesser = time.monotonic(), door.raw(head("GET", "/metrics", "Authorization: Bearer x"))
    wait_for(lambda: "a wrong password" in caplog.text)
    guesser.close()
    assert log_in(door).status == 200
    assert time.monotonic() - began >= 0.3


def test_a_guesser_locks_out_neither_the_owner_nor_another_machine(serve):
    door = serve(PASSWORD, wrong_password_pause=0.8, guesses_per_address=1)
    cookie = log_in(door).cookie
    with ThreadPoolExecutor() as threads:
        guesses = [threads.submit(log_in, door, "x", x_forwarded_for=f"10.0.0.{n}") for n in (1, 2)]
        assert next(as_completed(guesses)).result().status == 429
        assert door.post("echo", cookie=cookie).status == 200
        assert (
            Client(door.port, source="127.0.0.2").post("echo", authorization=BEARER).status == 200
        )
        assert not all(each.done() for each in guesses)

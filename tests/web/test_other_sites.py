"""The headers are those that a browser sends on behalf of each site."""

import pytest

ELSEWHERE = {
    "over HTTP": {"origin": "http://evil.example"},
    "sandboxed": {"origin": "null"},
    "another port": {"origin": "http://127.0.0.1:1880"},
    "a tag": {"sec_fetch_site": "cross-site"},
    "a tag on another port": {"sec_fetch_site": "same-site"},
}
PROXIES = {
    "keeps the host": {"host": "home.example:8443", "origin": "https://home.example:8443"},
    "forwards it": {"x_forwarded_host": "home.example", "origin": "http://home.example"},
    "drops it": {"origin": "https://home.example", "sec_fetch_site": "same-origin"},
}


def statuses(door, **headers):
    replies = [door.post(name, {}, **headers) for name in ("echo", "logout")]
    replies += [door.get(path, **headers) for path in ("/metrics", "/api/session")]
    assert not any(each.headers["Access-Control-Allow-Origin"] for each in replies)
    return {each.status for each in replies} | {door.events(**headers).response.status}


@pytest.mark.parametrize("password", [None, "sesame"])
def test_another_site_neither_acts_nor_reads(serve, password):
    door = serve(password)
    cookie = password and door.post("login", {"password": password}).cookie
    for site, headers in ELSEWHERE.items():
        assert statuses(door, cookie=cookie, **headers) == {403}, site
        assert door.post("login", {"password": "sesame"}, **headers).status == 403
    assert door.echoed == []
    assert statuses(door, cookie=cookie, origin=f"http://127.0.0.1:{door.port}") == {200}


def test_a_form_is_refused_even_if_its_origin_is_hidden(door):
    assert door.post("echo", {}, content_type="text/plain").status == 415
    assert door.post("echo", {}, content_type="application/json; charset=utf-8").status == 200


def test_a_link_from_another_site_opens_the_page(door):
    assert door.get("/", sec_fetch_site="cross-site").status == 200


def test_without_a_password_a_rebound_name_is_refused(door):
    for name in ("evil.example:8099", "localhost.evil.example", "127.0.0.1.evil.example", "[", ""):
        assert statuses(door, host=name) == {403}, name
        assert statuses(door, x_forwarded_host=name) == {403}, name
    assert "add a `password`" in door.get("/", host="evil.example").json["error"]
    assert door.echoed == []
    for name in ("localhost:9000", "LOCALHOST", "[::1]:8099"):
        assert statuses(door, host=name, origin=f"http://{name}") == {200}


def test_with_one_it_has_no_login(serve):
    door, site = serve("sesame"), {"host": "evil.example", "origin": "http://evil.example"}
    assert door.post("echo", **site).status == door.get("/api/events", **site).status == 401


def test_a_proxy_works_and_needs_a_password(serve):
    door, without = serve("sesame"), serve()
    for proxy, headers in PROXIES.items():
        login = door.post("login", {"password": "sesame"}, **headers)
        assert "; Path=/;" in login.headers["Set-Cookie"]  # whatever the proxy's prefix
        assert statuses(door, cookie=login.cookie, **headers) == {200}, proxy
        assert "add a `password`" in without.post("echo", **headers).json["error"]


def test_every_answer_has_the_policy(door):
    for reply in (door.get("/"), door.get("/gone"), door.post("echo"), door.events().response):
        policy = dict(
            each.split(" ", 1) for each in reply.headers["Content-Security-Policy"].split("; ")
        )
        assert {"default-src", "frame-ancestors", "base-uri", "form-action"} <= policy.keys()
        assert set(policy.values()) == {"'self'", "'none'"}
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
        assert reply.headers["Cross-Origin-Resource-Policy"] == "same-origin"
    assert door.post("echo").headers["Cache-Control"] == "no-store"

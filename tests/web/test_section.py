"""The `web` section. Nothing here listens."""

import pytest

from bridge.config.load import load
from bridge.config.web import read_web
from bridge.errors import UsageError
from bridge.house.changes import without_restart
from bridge.operations.feed import Feed
from bridge.spec.model import WebConfig
from bridge.spec.problems import ConfigError
from bridge.web.server import Server

HOUSE = "buses: [{id: main, port: main}]\ndevices: [{id: a, model: WJ60, address: 1}]\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "secrets.yaml").write_text("web: sesame\n")
        (tmp_path / "config.yaml").write_text(text)
        return tmp_path / "config.yaml"

    return write


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", None),
        ("web: false", None),
        ("web:", WebConfig("127.0.0.1", 8099, None)),
        ("Web: {}", WebConfig()),
        ("web: true", WebConfig()),
        ("web: {host: '[::1]', port: 80}", WebConfig("::1", 80)),
        ("web: {host: localhost}", WebConfig("localhost")),
        ("web: {host: 0.0.0.0, password: !secret web}", WebConfig("0.0.0.0", 8099, "sesame")),
    ],
)
def test_the_page_is_off_unless_asked_for_and_then_on_loopback(file, text, expected):
    path = file(HOUSE + text)
    assert load(path).web == read_web(path) == expected


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.168.1.5", "pi.lan", "127.0.0.1.example"])
def test_any_other_address_needs_a_password(file, host):
    with pytest.raises(
        ConfigError, match=r"config.yaml:5: host: other machines .* add a `password`"
    ):
        load(file(f"{HOUSE}web:\n  port: 80\n  host: '{host}'"))
    with pytest.raises(UsageError, match="add a `password`"):
        Server(read_web(file(f"web: {{host: '{host}'}}")), print, Feed())


@pytest.mark.parametrize("rest", ["devices: 5", "devices: [{id: a", "a: !secret gone", "a: 'open"])
def test_it_is_found_among_mistakes(file, rest):
    section = "web:\n  port: 81\n\n# a remark\n  password: !secret web\n"
    for text in (f"{rest}\n{section}", f"{section}{rest}\n"):
        assert read_web(file(text)) == WebConfig(port=81, password="sesame")
    assert read_web(file(rest)) is None


@pytest.mark.parametrize(
    "line", ["pasword: a", "password: !secret gone", "password: #a", "password: ''", "password: 'a"]
)
def test_a_password_that_was_meant_is_never_left_out(file, line):
    with pytest.raises(ConfigError, match=r"config.yaml:[45]: "):
        read_web(file(f"{HOUSE}web:\n  {line}\n"))


def test_no_file_has_no_section(tmp_path):
    assert read_web(tmp_path / "config.yaml") is None


def test_a_change_needs_a_restart(file):
    off, on, other = (load(file(HOUSE + text)) for text in ("", "web:", "web: {password: a}"))
    assert without_restart(off, on) == (off, ["web"])
    assert without_restart(on, off) == (on, ["web"])
    assert without_restart(on, other) == (on, ["web.password"])

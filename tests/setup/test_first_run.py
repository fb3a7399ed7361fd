"""From no file to a running house, through the page's requests alone."""

import json
import re
import socket
import stat
from contextlib import suppress
from pathlib import Path
from urllib.request import Request, urlopen

import pytest

from bridge.cli.demo import EXAMPLE
from bridge.config.load import load
from bridge.editing.file import ConfigFile
from bridge.editing.findings import Refused
from bridge.setup.first_file import broker_to_try, create
from bridge.simulator.analog_outputs import Wj33
from bridge.simulator.wj60 import Wj60
from tests.support.brokers import Mosquitto
from tests.support.processes import BUS2MQTT, Process, bus2mqtt, spare_port, wait_for

DEVICE = {"id": "io", "model": "WJ60", "address": 1}
EXPOSED = "127.1"  # the bridge cannot tell that it is loopback, though it is


def test_from_no_file_to_a_light_that_switches(stack, serve, plug, path, tmp_path):
    broker = stack.enter_context(Mosquitto(tmp_path, login=("bridge", "no: #secret")))
    port = plug(Wj33(address=1), relays := Wj60(address=2))
    page = serve().listen()
    assert page.data("status")["mode"] == "first_run"
    assert "no configuration yet" in page.error("house")

    mqtt = {"host": "127.0.0.1", "port": broker.port, "username": "bridge", "tls": False}
    assert "refuses the login" in page.error("try_broker", **mqtt, password="guess")
    assert "cannot be reached" in page.error("try_broker", host="127.0.0.1", port=spare_port())
    assert "TLS" in page.error("try_broker", **mqtt | {"tls": True})
    mqtt["password"] = "no: #secret"
    page.data("try_broker", **mqtt)

    found = page.data("survey", port=port, addresses="1-2")["devices"]
    facts = [(each["model"], each["at_factory_address"], each["needs_range"]) for each in found]
    assert facts == [("WJ33", True, True), ("WJ60", False, False)]
    page.tells('"survey"')

    keys = ("address", "model", "protocol", "timeout")
    devices = [{key: each[key] for key in keys} | {"id": each["model"].lower()} for each in found]
    setup = {"bus": {"port": port, "baudrate": 9600}, "mqtt": mqtt, "devices": devices}
    assert "range" in page.error("create", **setup)
    assert not path.exists()
    devices[0]["range"] = "0-10V"
    assert page.data("create", **setup)["added"] == ["wj33", "wj60"]
    page.shows(lambda status: status["mode"] == "running" and status["broker"]["connected"])
    page.data("set", channel="wj60/do3", payload="ON")
    wait_for(lambda: relays["do3"])

    text = path.read_text()
    assert "  - id: wj60\n    model: WJ60\n    address: 2\n" in text
    assert "password: !secret mqtt_password" in text
    assert load(path).mqtt.password == "no: #secret"
    assert "already set up" in page.error("create", **setup)
    assert "port of bus main" in page.error("survey", port=port)

    page.data("try_broker")  # with the stored login, and beside the bridge's own connection
    assert "type it anew" in page.error("try_broker", port=spare_port())
    assert "type the value" in page.error("try_broker", host={"tag": "!secret mqtt_password"})
    assert (page.stop(), relays.eeprom_writes) == (0, 0)
    assert "is gone" not in page.output


@pytest.mark.web
def test_a_page_for_other_machines_gets_a_password_and_keeps_it(serve, plug, path, broker):
    first = serve(EXPOSED)
    password = first.says("the page's password").split()[-1]
    assert first.ask("status")["status"] == "error"
    assert stat.S_IMODE(path.with_name("secrets.yaml").stat().st_mode) == 0o600
    assert password not in path.read_text()
    assert first.stop() == 0

    page = serve(EXPOSED)
    page.password = password
    assert page.data("status")["mode"] == "first_run"
    made = page.data(
        "create",
        bus={"port": plug(Wj60())},
        mqtt={"host": "127.0.0.1", "port": broker.port},
        devices=[{"id": "io", "model": "WJ60", "address": 1}],
    )
    assert made["restart_required"] == []
    without = re.sub(r"web:.*\n( .*\n)*", "", text := path.read_text())
    assert "open to anyone" in page.save(without)["error"]
    assert page.data("check", text=without)["mistakes"]
    assert path.read_text() == text

    assert page.set("web", "password", to="another one")["restart_required"] == ["web.password"]
    page.data("restart", confirmed=True)
    wait_for(lambda: page.output.count("the page is at") == 2)
    assert page.ask("status")["status"] == "error"
    page.password = "another one"
    assert page.shows(lambda status: status["mode"] == "running")["restart_required"] == []
    assert page.stop() == 0

    path.write_text(without)
    refused = bus2mqtt("run", path, "--web", f"{EXPOSED}:{spare_port()}")
    assert (refused.returncode, "web: {password: …}" in refused.stderr) == (2, True)
    assert path.read_text() == without


@pytest.mark.web
@pytest.mark.parametrize("text", ["web:\n", "web: true\n", "# mine\nweb: {port: 1}\n"])
def test_a_file_that_only_asks_for_the_page_is_a_first_run(serve, path, text):
    path.write_text(text)
    page = serve(EXPOSED)
    page.password = page.says("the page's password").split()[-1]
    status = page.data("status")
    assert (status["mode"], status["mistakes"]) == ("first_run", [])


@pytest.mark.web
def test_the_address_in_such_a_file_is_kept(serve, plug, path, broker):
    path.write_text(f"web: {{host: '{EXPOSED}', port: {(port := spare_port())}}}")
    page = serve(port_in_file=port)
    page.password = page.says("the page's password").split()[-1]
    page.data(
        "create",
        bus={"port": plug(Wj60())},
        mqtt={"host": "127.0.0.1", "port": broker.port, "username": "", "password": None},
        devices=[{"id": "io", "model": "WJ60", "address": 1}],
    )
    web = load(path).web
    assert (web.host, web.port, web.password) == (EXPOSED, port, page.password)


@pytest.mark.web
def test_the_demo_finds_a_free_port_and_edits_a_copy(stack):
    def ask(name, **keys):
        body, headers = json.dumps(keys).encode(), {"Content-Type": "application/json"}
        with urlopen(Request(f"{url}api/{name}", body, headers)) as answer:
            return json.load(answer)["data"]

    with suppress(OSError):  # then another has taken it
        stack.enter_context(socket.create_server(("127.0.0.1", 8099)))
    example, demo = EXAMPLE.read_bytes(), stack.enter_context(Process(BUS2MQTT, "demo"))
    url = demo.says("http://127.0.0.1:").split()[-1]
    assert ":8099/" not in url
    change = {"path": ["devices", "hall", "name"], "value": "Lobby"}
    assert ask("edit", changes=[change], revision=ask("config")["revision"])["changed"] == ["hall"]
    copy = Path(ask("status")["file"])
    assert "Lobby" in copy.read_text()
    assert (demo.stop(), copy.exists(), EXAMPLE.read_bytes()) == (0, False, example)


def test_the_login_that_compose_gives_goes_to_its_broker_alone(path, monkeypatch):
    given = {"HOST": "127.0.0.1", "USERNAME": "bridge", "PASSWORD": "hunter2"}
    for key, value in given.items():
        monkeypatch.setenv(f"MQTT_{key}", value)
    file, login = ConfigFile(path), "!env MQTT_PASSWORD"
    assert broker_to_try(file, {"host": "127.0.0.1", "port": 1883}).password == "hunter2"
    others = [{"host": "127.0.0.2"}, {"port": 1884}, {"tls": True}, {"username": "guest"}]
    for mqtt in (*others, {"HOST": "127.0.0.2"}, {"<<": {"port": 1884}}):
        with suppress(Refused):
            assert broker_to_try(file, mqtt).password is None
        with suppress(Refused):
            create(file, {"port": "a"}, mqtt, [DEVICE])
            assert load(path).mqtt.password is None
            path.unlink()
    for mqtt, name in [({"password": {"tag": login}, "port": 1884}, "io"), ({}, {"tag": login})]:
        with pytest.raises(Refused, match="secret"):
            create(file, {"port": "a"}, mqtt, [DEVICE | {"name": name}])

    create(file, {"port": "a"}, {"username": ""}, [DEVICE])
    mqtt = load(path).mqtt
    assert (mqtt.host, mqtt.username, mqtt.password) == tuple(given.values())
    assert f"password: {login}" in path.read_text()

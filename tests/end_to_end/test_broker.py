"""What a real broker does."""

import os
import re
import signal
import socket
import subprocess
import sysconfig
from datetime import UTC, datetime, timedelta

import psutil
import pytest
import trustme

from tests.support.brokers import Mosquitto, Observer
from tests.support.houses import wj60
from tests.support.needs import program
from tests.support.processes import ROOT, Process, bus2mqtt, spare_port, wait_for
from tests.support.site import Site

HOUSE = {"io": wj60("di0, di1: {type: button, controls: do1}, do0, do1")}
LOGIN = ("bridge", "correct-horse")


@pytest.fixture
def broker(stack, tmp_path):
    return stack.enter_context(Mosquitto(tmp_path))


def test_it_may_start_late_and_restart_without_its_retained_messages(stack, site, broker):
    broker.stop()
    house = site(HOUSE).plug().start()
    house.bridge.says("cannot be reached")
    for level, state in ((True, "ON"), (False, "OFF")):
        house["io/di0"] = level
        house["io/di1"] = True
        house.reaches("io/do1", level)  # the wall switch needs no broker
        house["io/di1"] = False
        broker.start()
        with Observer(broker.port) as mqtt:
            mqtt.sees("bridge/state", "online")
            mqtt.sees("io/di0/state", state)
            mqtt.sees("io/di1/state", "OFF")
            wait_for(lambda: "homeassistant/device/bus2mqtt_io/config" in mqtt.by_topic)
            mqtt.send("io/do0", state)
            house.reaches("io/do0", level)
        broker.stop()


def test_a_retained_command_is_ignored_but_a_live_one_works_whatever_its_flag(site, mqtt):
    mqtt.send("io/do0", "ON", retain=True)
    mqtt.sees("io/do0/set", "ON")
    house = site(HOUSE).plug().start()
    house.bridge.says('ignored the retained command "ON" for io/do0')
    mqtt.send("io/do1", "ON", retain=True)
    mqtt.sees("io/do1/state", "ON")
    assert house.truth.moved_outputs == {"io/do1"}


def test_megabytes_and_floods_do_not_stop_it(site, mqtt):
    house = site(HOUSE).plug().start()
    mqtt.sees("bridge/state", "online")
    mqtt.send("io/do0", b"ON" + b" " * 5_000_000)
    wait_for(lambda: mqtt.errors("io/do0"))
    for _ in range(500):
        mqtt.send("io/do0", "OFF")
    mqtt.send("io/do1", "ON")
    mqtt.sees("io/do1/state", "ON")
    assert house.truth.moved_outputs == {"io/do1"}


def test_removed_channels_leave_the_broker(site, mqtt):
    first = site(HOUSE | {"old": wj60("do0")}).plug().start()
    mqtt.sees("old/do0/state", "OFF")
    first.close()
    site({"io": wj60("do0")}).plug().start()
    mqtt.sees("old/do0/state", "")
    mqtt.sees("io/di0/state", "")
    wait_for(lambda: not mqtt.by_topic["homeassistant/device/bus2mqtt_old/config"][-1].payload)


def test_a_client_id_clash_says_so(stack, site, broker, tmp_path):
    (tmp_path / "twin").mkdir()
    stack.enter_context(Site.of(tmp_path / "twin", broker.port, HOUSE)).plug().start()
    site(HOUSE).plug().start().bridge.says("give each bridge its own `base_topic`", within=40)


@pytest.mark.parametrize("password", [LOGIN[1], "wrong-horse"], ids=["right", "wrong"])
def test_passwords(stack, tmp_path, password):
    broker = stack.enter_context(Mosquitto(tmp_path, login=LOGIN))
    (tmp_path / "secrets.yaml").write_text(f"mqtt: {password}")
    login = "username: bridge, password: !secret mqtt"
    house = (
        stack.enter_context(Site.of(tmp_path, broker.port, HOUSE, mqtt=login)).plug().start("-v")
    )
    mqtt = stack.enter_context(Observer(broker.port, login=LOGIN))
    if password == LOGIN[1]:
        mqtt.sees("bridge/state", "online")
    else:
        house.bridge.says("refuses the login; check the `username` and `password`")
    checked = bus2mqtt("check", house.path, "--json").stdout
    assert "horse" not in f"{house.bridge.output}{mqtt.messages}{checked}"


@pytest.mark.parametrize(
    ("host", "tls", "says"),
    [
        ("127.0.0.1", "{ca_file: ca.pem, cert_file: client.pem}", "connected to the broker"),
        ("127.0.0.1", "true", "certificate that is not trusted"),
        ("elsewhere.test", "{ca_file: ca.pem}", "certificate that is not trusted"),
        ("127.0.0.1", "false", "does this port need `tls`"),
    ],
)
def test_tls(stack, tmp_path, host, tls, says):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    for file, name in (("server.pem", host), ("client.pem", "bridge.test")):
        authority.issue_cert(name).private_key_and_cert_chain_pem.write_to_path(tmp_path / file)
    files = {"cafile": "ca.pem", "certfile": "server.pem", "keyfile": "server.pem"}
    settings = "".join(f"{key} {tmp_path / file}\n" for key, file in files.items())
    broker = stack.enter_context(Mosquitto(tmp_path, settings + "require_certificate true"))
    house = stack.enter_context(Site.of(tmp_path, broker.port, HOUSE, mqtt=f"tls: {tls}"))
    house.plug().start().bridge.says(says)


def tls_broker(stack, folder, key="server.pem"):
    files = {"cafile": "ca.pem", "certfile": "server.pem", "keyfile": key}
    settings = "".join(f"{name} {folder / file}\n" for name, file in files.items())
    return stack.enter_context(Mosquitto(folder, settings))


@pytest.mark.parametrize(("days", "says"), [(9, "is not yet valid; set"), (-9, "has expired")])
def test_a_certificate_of_another_time_points_at_the_clock(stack, tmp_path, days, says):
    authority, start = trustme.CA(), datetime.now(UTC) + timedelta(days)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    server = authority.issue_cert("127.0.0.1", not_before=start, not_after=start + timedelta(1))
    server.private_key_and_cert_chain_pem.write_to_path(tmp_path / "server.pem")
    port = tls_broker(stack, tmp_path).port
    house = stack.enter_context(Site.of(tmp_path, port, HOUSE, mqtt="tls: {ca_file: ca.pem}"))
    line = house.plug().start().bridge.says(says)
    assert "this machine's clock" in line
    assert "ca_file" not in line


@pytest.mark.parametrize(
    ("name", "ca_file", "says"),
    [
        ("127.0.0.1", "ca.pem", "connected to the broker"),
        ("127.0.0.1", "other.pem", "is not trusted"),
        ("127.0.0.2", "ca.pem", "is not trusted (IP address mismatch"),
    ],
)
def test_an_authority_without_key_usage_on_python_3_13(stack, tmp_path, name, ca_file, says):
    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    (tmp_path / "names").write_text(f"subjectAltName=IP:{name}")
    for words in (
        f"req -new -x509 -extensions v3_ca {new_key} -subj /CN=ca -keyout ca.key -out ca.pem",
        f"req -new -x509 -extensions v3_ca {new_key} -subj /CN=ca -keyout no.key -out other.pem",
        f"req -new {new_key} -subj /CN=broker -keyout server.key -out server.csr",
        "x509 -req -in server.csr -CA ca.pem -CAkey ca.key -extfile names -out server.pem",
    ):
        subprocess.run([program("openssl"), *words.split()], cwd=tmp_path, check=True)
    port = tls_broker(stack, tmp_path, "server.key").port
    house = stack.enter_context(Site.of(tmp_path, port, HOUSE, mqtt=f"tls: {{ca_file: {ca_file}}}"))
    paths = os.pathsep.join([str(ROOT), sysconfig.get_path("purelib")])  # all are pure Python
    env = os.environ | {"PYENV_VERSION": "3.13", "PYTHONPATH": paths}
    command = (program("python3.13"), "-m", "bridge", "run", house.plug().path)
    stack.enter_context(Process(*command, env=env)).says(says)


def test_an_ipv6_address_in_brackets(stack, tmp_path):
    addresses = (each.address for nic in psutil.net_if_addrs().values() for each in nic)
    # Where there is no IPv6, as in many a container, its spelling of 127.0.0.1 still works.
    host, listener = ("::1", "::1") if "::1" in addresses else ("::ffff:127.0.0.1", "127.0.0.1")
    port = spare_port()
    stack.enter_context(Mosquitto(tmp_path, f"listener {port} {listener}"))
    house = stack.enter_context(Site.of(tmp_path, port, HOUSE))
    house.path.write_text(house.path.read_text().replace("127.0.0.1", f'"[{host}]"'))
    house.plug().start().bridge.says(f"connected to the broker at [{host}]:{port}")


def test_websockets(stack, tmp_path):
    port = spare_port()
    listener = f"listener {port} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4"
    broker = stack.enter_context(Mosquitto(tmp_path, listener))
    sockets = psutil.Process(broker.process.popen.pid).net_connections()
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    mqtt = stack.enter_context(Observer(broker.port))
    house = stack.enter_context(Site.of(tmp_path, port, HOUSE, mqtt="transport: websockets"))
    house.plug().start()
    mqtt.sees("bridge/state", "online")
    mqtt.send("io/do0", "ON")
    mqtt.sees("io/do0/state", "ON")
    assert house.bridge.stop() == 0
    mqtt.sees("bridge/state", "offline")


def test_a_websocket_asks_for_its_path_and_says_if_it_is_refused(stack, tmp_path):
    server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
    keys = "transport: websockets, path: /house/mqtt"
    house = stack.enter_context(Site.of(tmp_path, server.getsockname()[1], HOUSE, mqtt=keys))
    house.plug().start()
    server.settimeout(20)
    client = stack.enter_context(server.accept()[0])
    assert client.recv(4096).startswith(b"GET /house/mqtt HTTP/1.1")
    client.sendall(b"HTTP/1.1 404 Not Found\r\n\r\n")
    house.bridge.says("refuses the websocket; check `port`, `path`")


def test_an_access_list_that_drops_everything_until_it_has_the_manuals_rights(stack, tmp_path):
    rights = tmp_path / "rights"
    rights.write_text("user bridge\ntopic read #\n")
    broker = stack.enter_context(Mosquitto(tmp_path, f"acl_file {rights}", login=LOGIN))
    login = "username: {}, password: {}".format(*LOGIN)
    house = stack.enter_context(Site.of(tmp_path, broker.port, HOUSE, mqtt=login)).plug().start()
    house.bridge.says("connected to the broker")
    assert "access list" in house.bridge.says("does not pass on what is published", within=10)
    verdict = bus2mqtt("health", house.path)
    assert (verdict.returncode, "does not pass on" in verdict.stderr) == (1, True)

    manual = (ROOT / "docs" / "integrations.md").read_text()
    rights.write_text(re.search(r"^user bridge\n(topic .*\n)+", manual, re.M)[0])
    broker.process.popen.send_signal(signal.SIGHUP)
    mqtt = stack.enter_context(Observer(broker.port, login=LOGIN))
    mqtt.sees("io/do0/state", "OFF")
    wait_for(lambda: "homeassistant/device/bus2mqtt_io/config" in mqtt.by_topic)
    assert bus2mqtt("health", house.path).returncode == 0


def test_a_user_that_may_write_all_but_read_little_is_healthy(stack, tmp_path):
    rights = tmp_path / "rights"
    readable = ("bus2mqtt/+/+/set", "bus2mqtt/bridge/devices", "homeassistant/#")
    rights.write_text(
        "user bridge\ntopic write #\n" + "".join(f"topic read {t}\n" for t in readable)
    )
    broker = stack.enter_context(Mosquitto(tmp_path, f"acl_file {rights}", login=LOGIN))
    login = "username: {}, password: {}".format(*LOGIN)
    house = stack.enter_context(Site.of(tmp_path, broker.port, HOUSE, mqtt=login)).plug().start()
    house.bridge.says("does not pass on what is published on bus2mqtt/bridge/health;")
    assert bus2mqtt("health", house.path).returncode == 0


def test_a_packet_limit_is_named_and_costs_only_the_large_messages(stack, tmp_path):
    broker = stack.enter_context(Mosquitto(tmp_path, "max_packet_size 1000"))
    mqtt = stack.enter_context(Observer(broker.port))
    house = stack.enter_context(Site.of(tmp_path, broker.port, HOUSE)).plug().start()
    assert "`max_packet_size`" in house.bridge.says("takes packets of at most 1000 bytes")
    mqtt.sees("bridge/state", "online")
    mqtt.send("io/do0", "ON")
    mqtt.sees("io/do0/state", "ON")
    assert "packet limit" in bus2mqtt("health", house.path).stderr
    assert "client id" not in house.bridge.output


def test_a_broker_without_retain_is_named(stack, tmp_path):
    broker = stack.enter_context(Mosquitto(tmp_path, "retain_available false"))
    house = stack.enter_context(Site.of(tmp_path, broker.port, HOUSE)).plug().start()
    house.bridge.says("keeps no retained messages")
    assert "tls" not in house.bridge.output

"""Buses in parts, and what a device may have of its own."""

import pytest

from bridge.config.load import load
from tests.support.houses import config_of, meter, wj60, write_config


@pytest.mark.parametrize(
    ("keys", "port"),
    [
        ("gateway: modbus-tcp, host: cellar.lan", "modbus-tcp://cellar.lan:502"),
        ("gateway: TCP, host: 10.0.0.7, port: 4196", "tcp://10.0.0.7:4196"),
        ("gateway: modbus_tcp, host: '::1', port: 0x1F7", "modbus-tcp://[::1]:503"),
    ],
)
def test_a_bus_in_parts(tmp_path, keys, port):
    assert config_of(tmp_path, {"io": wj60()}, buses=f"{{{keys}}}").buses["main"].port == port


@pytest.mark.parametrize(
    ("keys", "secret", "meant", "shown"),
    [
        ("gateway: tcp, host: !env P, port: 23", "gw.lan", "tcp://gw.lan:23", "tcp://!env P:23"),
        ("gateway: tcp, host: gw, port: !env P", "4196", "tcp://gw:4196", "tcp://gw:!env P"),
        ("port: !env P", "/dev/ttyAMA3", "/dev/ttyAMA3", "!env P"),
        ("port: !env P", "adapter", "{}/adapter", "!env P"),
    ],
)
def test_a_secret_works_and_stays_one(tmp_path, monkeypatch, check, keys, secret, meant, shown):
    monkeypatch.setenv("P", secret)
    path = write_config(tmp_path, {"io": wj60()}, buses=f"{{{keys} }}")
    assert load(path).buses["main"].port == meant.format(tmp_path)
    report = check(path.read_text())
    assert report["buses"][0]["port"] == shown
    assert secret not in str(report)


@pytest.mark.parametrize(
    ("bus", "device", "cure"),
    [
        ("host: gw", wj60(), "`gateway: modbus-tcp`"),
        ("gateway: modbus-tcp", wj60(), "has no `host`"),
        ("gateway: tcp, host: gw", wj60(), "has no `port`"),
        ("gateway: udp, host: gw", wj60(), "write tcp for"),
        ("gateway: tcp, host: gw, port: /dev/ttyS0", wj60(), "TCP port"),
        ("port: 'tcp://gw:23'", meter(1) + ", address: 0", "broadcast"),
        ("port: 'tcp://gw:23'", meter(1) + ", baudrate: 2400", "one setting for its whole line"),
        ("port: main", wj60() + ", baudrate: 1200", "lacks a baudrate of 1200"),
        ("port: main", wj60() + ", longest_read: 4", "is for `model: modbus`"),
        ("port: main", meter(1, "format: uint64") + ", longest_read: 2", "raise it to 4"),
    ],
)
def test_a_mistake_names_its_cure(tmp_path, check, bus, device, cure):
    (message,) = check(write_config(tmp_path, {"it": device}, buses=f"{{{bus}}}").read_text())
    assert cure in message


def test_a_module_is_judged_by_its_own_framing(tmp_path):
    devices = {"io": wj60() + ", baudrate: 9600, parity: none"}
    assert not config_of(tmp_path, devices, buses="{port: a, baudrate: 1200, parity: odd}").warnings


@pytest.mark.parametrize(("port", "stopbits"), [("main", 2), ("'tcp://gw:23'", 1)])
def test_a_profile_sets_what_the_device_does_not(tmp_path, port, stopbits):
    channels = "channels: {a: {table: input, register: 0}, b: {table: input, register: 1}}"
    (tmp_path / "it.yaml").write_text(f"gap: 1s\nlongest_read: 1\nstopbits: 2\n{channels}")
    config = config_of(tmp_path, {"it": "profile: it.yaml, gap: 20ms"}, buses=f"{{port: {port}}}")
    (device,) = config.devices
    peer = device.peer_on(config.buses["main"])
    assert (peer.gap, peer.settings.stopbits) == (0.02, stopbits)
    assert len(device.driver().reads(["a", "b"])) == 2


def test_check_warns_of_polls_that_the_gap_leaves_no_time_for(tmp_path, check):
    path = write_config(tmp_path, {"mains": "model: sdm120, poll: {analog: 500ms}"})
    (warning,) = check(path.read_text())["warnings"]
    assert "rests for its `gap`" in warning

"""Gateways as they are: they gather replies, hang up, chatter and queue."""

import logging
import socket

import pytest
from pytest import approx

from bridge.bus.gateway import Gateway, ModbusTcp
from bridge.bus.settings import LineSettings
from bridge.simulator.converter import NO_PATH, NO_RESPONSE, Converter
from bridge.simulator.endpoints import TcpGateway
from tests.support.houses import meter, wj60

QUIET = ", poll: {inputs: 1h, analog: 1h, outputs: 1h}"
EACH_KIND = pytest.mark.parametrize("kind", ["tcp", "modbus-tcp"])


@pytest.fixture
def behind(build):
    """A rig that is not yet started. Its port is virtual, so the address is never used."""

    def behind(kind, keys="", **devices):
        rig = build(buses=f"{{port: '{kind}://127.0.0.1:502', {keys}}}", **devices)
        if kind == "modbus-tcp":
            rig.port.converter = Converter(rig.port.wire, rig.clock.now)
            rig.ports["main"] = ModbusTcp(rig.port)
        return rig

    return behind


def warnings(caplog):
    return [each.getMessage() for each in caplog.records if each.levelno >= logging.WARNING]


def timeouts(rig):
    return sum(device["timeouts"] for device in rig.health()["devices"].values())


def test_the_time_out_allows_for_a_reply_that_is_handed_on_whole(behind):
    rig = behind("modbus-tcp", "baudrate: 2400, timeout: 250ms", it=meter(30))
    rig["it/r29"] = 4
    rig.start().run(3)
    assert (rig.states("it/r29"), timeouts(rig)) == (["4"], 0)


@EACH_KIND
@pytest.mark.parametrize("warm_up", [0, 3])
def test_one_that_closes_an_idle_connection_costs_nothing(behind, caplog, kind, warm_up):
    rig = behind(kind, f"warm_up: {warm_up}", io=wj60("do0") + QUIET)
    rig.port.idle_limit, rig.port.warm_up = 4, warm_up
    rig.start()
    for n in range(8):
        rig.run(3.1 + 0.3 * n)
        rig.send("io/do0", "TOGGLE")
        rig.until(lambda n=n: len(rig.states("io/do0")) == n + 2, warm_up + 0.2)
    assert rig.port.connections > 4
    assert (rig.all("io/availability"), warnings(caplog), timeouts(rig)) == (["online"], [], 0)


@EACH_KIND
@pytest.mark.parametrize("after", [0, 0.002, 0.012, 0.02])
def test_a_hang_up_during_a_write_loses_no_command_and_repeats_none(behind, kind, after):
    rig = behind(kind, io=wj60("do0") + QUIET).start()
    rig.run(1)
    rig.command("io/do0", "ON", after)
    rig.port.hang_up()
    rig.run(3)
    assert (rig.states("io/do0"), rig.errors("io/do0")) == (["OFF", "ON"], [])
    assert rig.all("io/availability") == ["online"]
    assert sum(b"\x05\x00\x00\xff\x00" in frame for frame in rig.frames()) == 1


@EACH_KIND
def test_a_hang_up_does_not_fire_a_trigger_again(behind, kind):
    gate = "model: modbus, channels: {k: {table: coil, register: 0, type: pulse}}"
    rig = behind(kind, it=gate).start()
    rig.run(1)
    rig.send("it/k", "PRESS")
    rig.until(lambda: rig["it/k"])
    rig.port.hang_up()
    rig.devices["it"].boot()  # the coil clears itself
    rig.run(5)
    assert rig.truth.values("it/k") == [True, False]
    assert "unknown" in rig.errors("it/k")[0]


def test_one_that_needs_a_warm_up_has_the_log_name_it(behind, caplog):
    rig = behind("modbus-tcp", it=meter(1))
    rig.port.warm_up = 30
    rig.start()
    (warning,) = warnings(caplog)
    assert "`warm_up`" in warning


@EACH_KIND
@pytest.mark.parametrize(
    "packet", [b"Q", b"www.usr.cn", bytes(6), bytes.fromhex("7fff00000003ff0800")]
)
def test_its_own_packets_disturb_nothing(behind, kind, packet):
    rig = behind(kind, io=wj60("di0, do0"), it=meter(20)).start()
    rig.until(lambda: rig.port.is_idle)
    for n in range(60):
        rig.port.inject(packet, after=0.0937 * n)
    for _ in range(6):
        rig.command("io/do0", "TOGGLE", 1)
    assert rig.states("io/do0") == ["OFF", "ON"] * 3 + ["OFF"]
    for device in rig.health()["devices"].values():
        assert (device["timeouts"], device["bad_frames"]) == (0, 0)
    assert rig.port.connections == 1


@pytest.mark.parametrize("report", [None, NO_RESPONSE])
@pytest.mark.parametrize("dead_at_start", [False, True])
def test_one_that_queues_behind_dead_devices_leaves_the_others_online(
    behind, report, dead_at_start
):
    rig = behind("modbus-tcp", a=wj60("di0"), b=wj60("di0"), io=wj60("di0, do0"))
    rig.port.converter.patience, rig.port.converter.report = 1, report
    rig.devices["a"].powered = rig.devices["b"].powered = not dead_at_start
    rig.start()
    rig.devices["a"].powered = rig.devices["b"].powered = False
    for _ in range(8):
        rig.command("io/do0", "TOGGLE", 3.1)
    assert (rig.all("io/availability"), rig.errors("io/do0")) == (["online"], [])
    assert (len(rig.states("io/do0")), rig.is_online("a"), rig.is_online("b")) == (9, False, False)
    rig.devices["b"].power_on()
    rig.until(lambda: rig.is_online("b"), 10)


def test_no_probe_that_it_queues_runs_into_a_timed_end(behind):
    rig = behind("modbus-tcp", dead=wj60("di0"), io=wj60("di0, do0: {type: pulse, duration: 2s}"))
    rig.port.converter.patience, rig.devices["dead"].powered = 1, False
    rig.start().run(10)
    for _ in range(6):
        rig.command("io/do0", "PRESS", 3.7)
    times = rig.truth.times("io/do0")
    lengths = [off - on for on, off in zip(times[::2], times[1::2], strict=True)]
    assert lengths == approx([2] * 6, abs=0.08)


@pytest.mark.parametrize("report", [NO_PATH, NO_RESPONSE])
def test_its_report_is_used_at_once_and_not_blamed_on_the_wires(behind, caplog, report):
    rig = behind("modbus-tcp", "timeout: 5s", io=wj60("di0"), it=meter(1)).start()
    rig.port.converter.report = report
    rig.devices["it"].power_off()
    rig.until(lambda: not rig.is_online("it"), 2)
    rig.run(20)
    (warning,) = warnings(caplog)
    assert warning.startswith("it is offline: the gateway ")
    assert "wires" not in warning


def test_a_silent_network_for_over_a_second_takes_nothing_offline(behind):
    rig = behind("modbus-tcp", io=wj60("di0")).start()
    rig.run(1)
    rig.port.converter.stall(1.4)  # 0.6 s of loss, and then Linux's third attempt
    rig.run(5)
    assert (rig.all("io/availability"), timeouts(rig)) == (["online"], 1)


def test_linux_waits_longer_for_the_network_than_the_bridge_for_a_reply(stack):
    server = TcpGateway()
    stack.callback(server.close)
    gateway = Gateway(LineSettings(server.name))
    stack.callback(gateway.close)
    gateway.open()
    gateway.retune(LineSettings(server.name, timeout=5))
    option = gateway._socket.getsockopt
    assert option(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT) > 5000
    assert not option(socket.SOL_SOCKET, socket.SO_KEEPALIVE)

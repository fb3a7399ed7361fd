"""A scan of a bus that is in use."""

import pytest
from pytest import approx

from bridge.bus.gateway import ModbusTcp
from bridge.simulator.building import MODULES
from bridge.simulator.converter import NO_RESPONSE, Converter
from bridge.simulator.faults import Fault
from bridge.simulator.module import ENGINEERING
from tests.support.houses import CHECKED_ASCII, meter, wj33, wj60

TWO_BUSES = "{id: main, port: main}, {id: shed, port: shed}"


def add_stranger(rig, model, address, protocol="modbus", checksum=False, bus="main"):
    device = MODULES[model](address, 9600, "U2", checksum, ENGINEERING, protocol)
    device.now = rig.clock.now
    rig.building.wires[bus].devices[f"stranger{address}"] = device
    return device


def found(answer):
    assert answer["status"] == "ok", answer
    return {each["address"]: each["model"] for each in answer["data"]["devices"]}


def stayed_online(rig):
    return all(rig.all(f"{name}/availability") == ["online"] for name in rig.devices)


def test_it_finds_every_model_and_only_reads(start, each_dialect):
    rig = start(io=wj60(), dim=wj33())
    for address, model in enumerate(MODULES, 4):
        add_stranger(rig, model, address)
    add_stranger(rig, "WJ31", 32, "ascii", checksum=True)
    answer = rig.request("scan", {"transaction": 7})
    assert found(answer) == {each.address: each.name for each in rig.port.wire.devices.values()}
    first, *_, last = answer["data"]["devices"]
    assert first == {"address": 1, "model": "WJ60", "protocol": each_dialect.protocol, "id": "io"}
    assert last == {"address": 32, "model": "WJ31", "protocol": "ascii"}
    progress = rig.all("bridge/progress/scan")
    assert [(each["done"], each["total"], each["transaction"]) for each in progress] == [
        (done, 32, 7) for done in range(33)
    ]
    assert not any(message.retained for message in rig.on("bridge/progress/scan"))
    assert (rig.writes(), stayed_online(rig), len(rig.answers("scan"))) == ([], True, 1)


def test_no_press_is_missed_and_commands_land(start, each_dialect):
    rig = start(a=wj60(), b=wj60())
    rig.ask("scan", {"addresses": "1-255"})
    for phase in range(60):
        rig["a/di0"] = rig["b/di0"] = True
        rig.run(0.2)
        rig["a/di0"] = rig["b/di0"] = False
        rig.run(0.25 + 0.0037 * phase)
        rig.send("a/do0", "OFF" if phase % 2 else "ON")
        assert rig.until(lambda phase=phase: rig["a/do0"] != phase % 2) < 0.3
        rig.run(0.0053 * phase)
    assert rig.last("bridge/progress/scan")["done"] in range(30, 255)
    assert rig.states("a/di0") == rig.states("b/di0") == ["OFF", *["ON", "OFF"] * 60]


@pytest.mark.parametrize("inputs", ["", "di0, "])
def test_it_never_runs_into_a_timed_end(start, each_dialect, inputs):
    rig = start(io=wj60(inputs + "do0: {type: pulse, duration: 300ms}"))
    rig.ask("scan", {"addresses": "1-255"})
    for phase in range(12):
        rig.command("io/do0", "PRESS", 0.8 + 0.013 * phase)
    times = rig.truth.times("io/do0")
    lengths = [end - began for began, end in zip(times[::2], times[1::2], strict=True)]
    assert lengths == [approx(0.3, abs=0.06)] * 12


def test_a_second_scan_is_refused_on_that_bus_only(start):
    rig = start(buses=TWO_BUSES, io=wj60() + ", bus: main")
    assert "needs `bus`" in rig.request("scan")["error"]
    rig.ask("scan", {"bus": "main", "addresses": "1-9"})
    assert "is being scanned" in rig.request("scan", {"bus": "main"})["error"]
    assert found(rig.request("scan", {"bus": "shed", "addresses": 1})) == {}
    rig.until(lambda: len(rig.answers("scan")) == 4)
    assert found(rig.request("scan", {"bus": "main", "addresses": 1})) == {1: "WJ60"}


def test_a_bus_without_devices_holds_its_port_only_for_the_scan(start):
    rig = start(buses=TWO_BUSES, io=wj60() + ", bus: main")
    shed = rig.ports["shed"]
    add_stranger(rig, "WJ30", 3, bus="shed")
    assert found(rig.request("scan", {"bus": "shed", "addresses": "1-4"})) == {3: "WJ30"}
    rig.until(lambda: not shed.is_open)
    assert (shed.connections, list(rig.health()["buses"])) == (1, ["main"])
    assert rig.bridge.health.verdict(broker_connected=True) == "healthy"
    shed.plugged = False
    assert "unplugged" in rig.request("scan", {"bus": "shed"}, within=0.1)["error"]


def test_it_shows_what_is_really_at_an_offline_devices_address(build):
    rig = build(io=wj60(), dim=wj33(), gone=wj60())
    del rig.port.wire.devices["dim"], rig.port.wire.devices["gone"]
    add_stranger(rig, "WJ30", 2)
    _, second = rig.start().request("scan", {"addresses": "1-3"})["data"]["devices"]
    assert second == {"address": 2, "model": "WJ30", "protocol": "modbus", "id": "dim"}


def test_two_devices_at_one_address_are_pointed_out(start):
    rig = start(io=wj60())
    rig.port.wire.devices["twin"] = add_stranger(rig, "WJ60", 5)
    add_stranger(rig, "WJ33", 5)
    (clash,) = rig.request("scan", {"addresses": 5})["data"]["devices"]
    assert (clash["model"], "two devices" in clash["note"]) == (None, True)


def test_a_device_keeps_its_own_line_settings_and_gap(build):
    rig = build(io=wj60(), it=meter(2) + ", baudrate: 2400, gap: 200ms, poll: {analog: 500ms}")
    rig.port.wire.uarts["it"].rest = 0.19
    answer = rig.start().request("scan", {"addresses": "1-6"})
    assert [each["id"] for each in answer["data"]["devices"]] == ["io", "it"]
    assert [each["timeouts"] for each in rig.health()["devices"].values()] == [0, 0]


def test_a_late_name_is_not_taken_for_inputs(start):
    """`!054000` is both a name from address 5 and a WJ60's inputs and outputs."""
    rig = start(dialect=CHECKED_ASCII, io=wj60())
    add_stranger(rig, "WJ31", 5, "ascii", checksum=True)
    rig.faults.once(Fault.LOST_REPLY, lambda request: request.startswith(b"$05M"))
    rig.ask("scan", {"addresses": 5})
    rig.until(lambda: rig.faults.struck[Fault.LOST_REPLY])
    rig.until(lambda: rig.port.sent[-1][1].startswith(b"$016"))
    rig.port.inject(b"!054000%02X\r" % (sum(b"!054000") % 256))
    rig.run(2)
    assert rig.states("io/di6") == rig.states("io/do0") == ["OFF"]


def test_a_slow_stranger_disturbs_nobody(start, each_dialect):
    rig = start(a=wj60(), b=wj60())
    for address in range(3, 12):
        add_stranger(rig, "WJ60", address)
        rig.port.wire.uarts[f"stranger{address}"].turnaround = 0.08 + 0.015 * address
    rig.request("scan", {"addresses": "1-12"})
    assert stayed_online(rig)
    assert {state for n in range(8) for state in rig.states(f"a/di{n}")} == {"OFF"}


@pytest.mark.parametrize(("patience", "report"), [(0.1, NO_RESPONSE), (1, None), (1, NO_RESPONSE)])
def test_through_a_gateway_that_queues(build, patience, report):
    rig = build(buses="{port: 'modbus-tcp://127.0.0.1:502'}", io=wj60())
    converter = rig.port.converter = Converter(rig.port.wire, rig.clock.now)
    converter.patience, converter.report = patience, report
    rig.ports["main"] = ModbusTcp(rig.port)
    add_stranger(rig, "WJ33", 5)
    assert found(rig.start().request("scan", {"addresses": "1-8"})) == {1: "WJ60", 5: "WJ33"}
    assert (stayed_online(rig), rig.health()["devices"]["io"]["timeouts"]) == (True, 0)


def unplug(rig):
    rig.port.plugged = False


@pytest.mark.parametrize(
    ("mishap", "reason"),
    [
        (unplug, "unplugged"),
        (lambda rig: rig.bridge.buses[0].stop(), "has stopped"),
        (lambda rig: rig.bridge.shut_down(rig.run_until), "is stopping"),
    ],
)
def test_it_ends_promptly_when_it_cannot_go_on(start, mishap, reason):
    rig = start(io=wj60())
    rig.ask("scan")
    rig.run(1)
    mishap(rig)
    rig.run(0.3)
    (answer,) = rig.answers("scan")
    assert reason in answer["error"]
    assert reason in rig.request("scan", within=1.2)["error"]

"""Raw reads from a bus that is in use."""

import pytest

from bridge.simulator.faults import Fault
from tests.support.houses import break_in, meter, wj33, wj60


def read(device, table, register, **more):
    return {"device": device, "table": table, "register": register, **more}


def test_registers_and_bits(start, each_dialect):
    rig = start(io=wj60(), it=meter(3) + ", protocol: modbus")
    rig["io/di1"], rig["it/r1"], rig["it/r2"] = True, 500, 7
    answer = rig.request("read", read("it", "holding", 1, count=2, transaction="t"))
    assert answer == {"status": "ok", "data": {"values": [500, 7]}, "transaction": "t"}
    assert rig.request("read", read("io", "coil", "0x20", count=3))["data"] == {"values": [0, 1, 0]}
    assert "illegal data address" in rig.request("read", read("it", "holding", 900))["error"]
    assert rig.writes() == []


def test_it_does_not_wait_for_a_scan(start):
    rig = start(io=wj60())
    rig.ask("scan")
    assert rig.request("read", read("io", "coil", 0), within=0.5)["status"] == "ok"


def test_an_offline_device_is_not_waited_for(build):
    rig = build(io=wj60(), gone=wj60())
    del rig.port.wire.devices["gone"]
    assert "is offline" in rig.start().request("read", read("gone", "coil", 0), within=0.3)["error"]


def test_a_station_may_vanish_while_it_waits(start):
    rig = start(io=wj60())
    rig.ask("read", read("io", "coil", 0))
    rig.bridge.buses[0].stations = []
    rig.until(lambda: rig.answers("read"), 0.3)
    assert "removed io" in rig.answers("read")[0]["error"]


@pytest.mark.parametrize("device", ["dim", "it"])
def test_a_late_reply_is_not_taken_for_a_state(build, device):
    """Each polls one register, so the reply for any other looks the same."""
    often = ", poll: {analog: 50ms, outputs: 50ms}"
    rig = build(dim=wj33("ao0") + often, it=meter(1) + ", timeout: 100ms" + often)
    break_in(rig.devices)
    rig.start().run(1)
    address, register = (1, 210) if device == "dim" else (2, 900)
    if device == "dim":
        rig.devices["dim"].codes[1], register = 0x800, 1
    before = len(rig.states("dim/ao0")), len(rig.states("it/r0"))
    for phase in range(25):
        rig.faults.lateness = (0.125 + 0.005 * phase,) * 2
        head = bytes([address, 3]) + register.to_bytes(2)
        rig.faults.once(Fault.LATE_REPLY, lambda request, head=head: request.startswith(head))
        assert rig.request("read", read(device, "holding", register))["status"] == "error"
        rig.run(0.4)
    assert (len(rig.states("dim/ao0")), len(rig.states("it/r0"))) == before
    assert rig.all(f"{device}/availability") == ["online"]

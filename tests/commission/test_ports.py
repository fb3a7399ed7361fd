"""The names of adapters, on a /dev/serial as udev makes it."""

import json

import pytest
from serial.tools.list_ports_common import ListPortInfo

from bridge.bus import adapters
from bridge.cli.main import main
from bridge.simulator.wire import Wire
from bridge.simulator.wj60 import Wj60
from tests.support.workshop import Workshop

CH340 = (0x1A86, 0x7523, None, "usb-1a86_USB_Serial-if00-port0")
CP2102 = (0x10C4, 0xEA60, "0001", "usb-Silicon_Labs_CP2102_0001-if00-port0")  # all are 0001
FTDI = (0x0403, 0x6001, "A10K3X7B", "usb-FTDI_FT232R_USB_UART_A10K3X7B-if00-port0")
OTHER_FTDI = (0x0403, 0x6001, "B20L4Y8C", "usb-FTDI_FT232R_USB_UART_B20L4Y8C-if00-port0")


class Machine:
    def __init__(self, dev):
        self.dev, self.ports = dev, []
        self.by_id, self.by_path = dev / "by-id", dev / "by-path"
        self.by_id.mkdir()
        self.by_path.mkdir()

    def plug(self, *kinds):
        for kind in kinds:
            number = len(self.ports)
            port = ListPortInfo(str(self.dev / f"ttyUSB{number}"))
            port.vid, port.pid, port.serial_number, name = kind
            port.location = f"1-{number}"
            self.ports.append(port)
            (self.by_id / name).unlink(missing_ok=True)  # the last to come takes the name
            (self.by_id / name).symlink_to(port.device)
            (self.by_path / f"usb-0:{number}").symlink_to(port.device)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    machine = Machine(tmp_path)
    monkeypatch.setattr(adapters, "_BY_ID", machine.by_id)
    monkeypatch.setattr(adapters, "_BY_PATH", machine.by_path)
    monkeypatch.setattr(adapters, "comports", lambda: machine.ports)
    return machine


@pytest.fixture
def listed(machine, capsys):
    def listed():
        assert main(["scan"]) == 0
        lines = capsys.readouterr().out.splitlines()
        return [line.split()[0].removeprefix(f"{machine.dev}/") for line in lines]

    return listed


@pytest.fixture
def warnings(machine, capsys):
    def warnings(*ports):
        config = {
            "buses": [{"id": f"b{n}", "port": port} for n, port in enumerate(ports)],
            "devices": [{"id": "io", "model": "WJ60", "address": 1, "bus": "b0"}],
        }
        (path := machine.dev / "config.yaml").write_text(json.dumps(config))
        assert main(["check", str(path), "--json"]) == 0
        found = json.loads(capsys.readouterr().out)["warnings"]
        assert main(["check", str(path)]) == 0
        assert capsys.readouterr().err.splitlines()[:-1] == [f"Warning: {each}" for each in found]
        return found

    return warnings


def test_ports_are_listed_by_their_stable_names(machine, listed):
    machine.plug(FTDI, OTHER_FTDI)
    (machine.by_id / OTHER_FTDI[-1]).unlink()
    machine.ports.append(ListPortInfo(str(machine.dev / "ttyAMA0")))
    assert listed() == ["ttyAMA0", f"by-id/{FTDI[-1]}", "by-path/usb-0:1"]


@pytest.mark.parametrize("kinds", [[CH340], [CH340, CH340], [CP2102, CP2102]])
def test_adapters_without_serial_numbers_of_their_own_go_by_path(machine, listed, kinds):
    machine.plug(*kinds)
    assert listed() == [f"by-path/usb-0:{n}" for n in range(len(kinds))]


def test_the_two_ports_of_one_adapter_are_no_twins(machine, listed):
    names = [f"usb-FTDI_Dual_RS232_FT1ABC-if0{n}-port0" for n in range(2)]
    machine.plug(*[(0x0403, 0x6010, "FT1ABC", name) for name in names])
    for n, port in enumerate(machine.ports):
        port.location = f"1-4:1.{n}"
    assert listed() == [f"by-id/{name}" for name in names]


@pytest.mark.parametrize("typed", ["ttyUSB1", f"by-id/{CH340[-1]}", "by-path/usb-0:1"])
def test_a_scan_writes_the_steady_name(machine, capsys, typed):
    machine.plug(CH340, CH340)
    workshop = Workshop(Wire({"io": Wj60()}))
    workshop.port_name = str(machine.dev / typed)
    workshop.scan()
    assert f'port: "{machine.by_path}/usb-0:1"' in capsys.readouterr().out


@pytest.mark.parametrize("kind", [CH340, CP2102])
def test_check_warns_of_a_name_that_two_adapters_share(machine, warnings, kind):
    machine.plug(kind, kind)
    (warning,) = warnings(f"by-id/{kind[-1]}")
    assert "is the name of two adapters" in warning
    assert warning.endswith(f"use {machine.by_path}/usb-0:1")


def test_check_warns_of_numbered_names_with_no_adapter_plugged_in(warnings):
    first, second = warnings("/dev/ttyUSB0", "/dev/ttyUSB1")
    assert first.startswith("bus b0: /dev/ttyUSB0 ")
    assert second.endswith("use the name that `bus2mqtt scan` lists")


def test_check_warns_of_one_numbered_name_among_several_adapters(machine, warnings):
    machine.plug(FTDI, CH340)
    (warning,) = warnings("ttyUSB0")
    assert warning.endswith(f"use {machine.by_id / FTDI[-1]}")


@pytest.mark.parametrize("plugged", [[], [CH340, FTDI]])
def test_check_warns_of_a_name_without_a_serial_number_beside_another_bus(
    machine, warnings, plugged
):
    machine.plug(*plugged)
    (warning,) = warnings(f"by-id/{CH340[-1]}", f"by-id/{FTDI[-1]}")
    assert warning.startswith("bus b0: ")


@pytest.mark.parametrize(
    ("plugged", "ports"),
    [
        ([CH340], ["ttyUSB0", "/dev/ttyAMA0", "tcp://127.0.0.1:4196"]),
        ([CH340, FTDI], [f"by-id/{CH340[-1]}"]),
        ([CH340, CH340], ["by-path/usb-0:0", "by-path/usb-0:1"]),
        ([FTDI, OTHER_FTDI], [f"by-id/{FTDI[-1]}", f"by-id/{OTHER_FTDI[-1]}"]),
    ],
)
def test_check_is_silent_where_nothing_can_swap(machine, warnings, plugged, ports):
    machine.plug(*plugged)
    assert warnings(*ports) == []

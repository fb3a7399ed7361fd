"""`module read`, with `--watch` and with a profile."""

import struct

import pytest

from bridge.errors import Failure, UsageError
from bridge.simulator.device import INPUT_REGISTERS, Cell, Device
from bridge.simulator.wire import Wire
from bridge.simulator.wj30 import Wj30
from bridge.simulator.wj60 import Wj60
from tests.commission.modules import bench, each_way
from tests.support.rig import is_write
from tests.support.workshop import Workshop


def watch(workshop, capsys, words, *events):
    """The lines after the first reading. An event comes every 3 s, and Ctrl-C after the last."""

    def interrupt():
        raise KeyboardInterrupt

    began = workshop.clock.now()
    plan = [(began + 3 * n, event) for n, event in enumerate([*events, interrupt], 1)]
    workshop.wire.watchers.append(lambda _: workshop.clock.now() > plan[0][0] and plan.pop(0)[1]())
    workshop.module(f"5 read {words} --watch")
    assert not any(is_write(frame) for _, frame in workshop.port.sent)
    stamped = (line for line in capsys.readouterr().out.splitlines() if line[0].isdigit())
    return [line.partition(" ")[2] for line in stamped]


@each_way(Wj30)
def test_watching_prints_each_change_once(model, protocol, capsys):
    module, workshop = bench(model, protocol)
    events = [
        lambda: module.set_input("di2", True),
        lambda: module.set_input("ai1", 4),
        lambda: module.set_input("di2", False),
    ]
    assert watch(workshop, capsys, f"--range U2 --protocol {protocol}", *events) == [
        "di2 ON (was OFF)",
        "ai1 4 V (was 0 V)",
        "di2 OFF (was ON)",
    ]


def test_watching_outlasts_a_power_cut(capsys):
    module, workshop = bench(Wj60)
    module.outputs["do0"] = True
    gone, *rest = watch(workshop, capsys, "", module.power_off, module.power_on)
    assert gone.startswith("it cannot be read: no reply")
    assert rest == ["it answers again", "do0 OFF (was ON)"]


class Meter(Device):
    """Floats in input registers, where Eastron's protocol has them. It ignores other functions."""

    functions = (4,)

    def __init__(self, floats):
        super().__init__(5, 2400)
        for register, value in floats.items():
            self.put(register, value)

    def put(self, register, value):
        for n, word in enumerate(struct.unpack(">HH", struct.pack(">f", value))):
            self.tables[INPUT_REGISTERS][register + n] = Cell(lambda word=word: word)

    def answer(self, frame):
        return super().answer(frame) if frame[1] == 4 else None


@pytest.fixture
def meter():
    return Meter({0: 230.2, 6: 1.5, 12: 345, 18: 350, 24: 9, 30: 0.99, 70: 50, 72: 12.5, 342: 12.5})


@pytest.fixture
def workshop(meter):
    workshop = Workshop(Wire({"meter": meter}))
    workshop.slow_down(meter, 0.3)
    return workshop


def test_a_slow_meter_is_found_and_read_by_its_profile(workshop, capsys):
    workshop.module("5 read --model SDM120")
    lines = capsys.readouterr().out.splitlines()
    assert lines[:3] == ["voltage 230.2 V", "current 1.5 A", "power 345 W"]
    assert {"import_energy 12.5 kWh", "export_energy refused"} <= set(lines)


def test_a_profile_can_be_watched(meter, workshop, capsys):
    words = "power --model sdm120 --baudrate 2400"
    assert watch(workshop, capsys, words, lambda: meter.put(12, 60)) == ["power 60 W (was 345 W)"]


def test_a_profile_in_a_file(workshop, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    point = "{table: input, register: 12, format: float32, factor: 0.001, unit: kW}"
    (tmp_path / "mine.yaml").write_text(f"channels: {{Load: {point}}}")
    workshop.module("5 read load --model mine.yaml")
    assert capsys.readouterr().out == "Load 0.345 kW\n"


def test_the_timeout_option_goes_before_the_profiles(workshop):
    with pytest.raises(Failure, match=r"nothing answers.*longer --timeout$"):
        workshop.module("5 read --model sdm120 --timeout 100ms --baudrate 2400")


@pytest.mark.parametrize(
    "words", ["5 set-address 9", "5 write power 1", "5 read --range U2", "0 read"]
)
def test_what_a_profile_cannot_do_is_refused_unsent(workshop, words):
    with pytest.raises(UsageError):
        workshop.module(f"{words} --model sdm120")
    assert workshop.port.sent == []


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("sdm12", "sdm120"),
        ("absent.yaml", "absent.yaml cannot be read"),
        ("bad.yaml", "bad.yaml:2"),
    ],
)
def test_a_wrong_profile_is_explained(workshop, capsys, tmp_path, monkeypatch, model, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.yaml").write_text("channels:\n  volts: {table: input}")
    with pytest.raises(SystemExit, match="2"):
        workshop.module(f"5 read --model {model}")
    assert message in capsys.readouterr().err

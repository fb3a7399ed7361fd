import json
import re

import pytest
from pytest import approx

from bridge.errors import Failure
from bridge.simulator.analog_outputs import Wj31, Wj33
from bridge.simulator.wj30 import Wj30
from bridge.simulator.wj60 import Wj60
from tests.commission.modules import ALL, ANALOG_OUTPUTS, bench, changed, each_way
from tests.support.processes import ROOT
from tests.support.rig import is_write


def switched_on(module):
    return [name for name, value in module.outputs.items() if value]


@each_way(*ALL)
def test_info(model, protocol, capsys):
    _, workshop = bench(model, protocol, baudrate=4800, checksum=True)
    workshop.do("info --json")
    facts = json.loads(capsys.readouterr().out)
    assert (facts["model"], facts["address"], facts["baudrate"]) == (model.name, 5, 4800)
    assert facts["checksum"] is (None if (model, protocol) == (Wj31, "modbus") else True)
    assert facts.get("sample_rate") == (10 if model is Wj30 else None)
    workshop.do("info")
    assert model.name in capsys.readouterr().out.splitlines()[0]
    assert not any(is_write(frame) for _, frame in workshop.port.sent)


@each_way(Wj30, Wj60)
def test_digital_channels(model, protocol, capsys):
    module, workshop = bench(model, protocol)
    module.inputs["di2"] = module.outputs["do3"] = True
    workshop.do("write do1 on")
    assert switched_on(module) == ["do1", "do3"]
    capsys.readouterr()
    workshop.do("read")
    assert [line for line in capsys.readouterr().out.splitlines() if "ON" in line] == [
        "di2 ON",
        "do1 ON",
        "do3 ON",
    ]
    workshop.do("write all off")
    assert switched_on(module) == []
    assert module.eeprom_writes == len(workshop.confirmed) == 0


@each_way(*ANALOG_OUTPUTS)
def test_analog_outputs(model, protocol, capsys):
    module, workshop = bench(model, protocol, signal="U5")
    workshop.do("write all 3 --range U5")
    workshop.do("write ao1 -5 --range ±5V")
    assert list(module.outputs.values()) == approx([3, -5] + [3] * (model.count - 2), abs=0.002)
    assert capsys.readouterr().out.endswith("ao1 -5 V\n")


@each_way(Wj30)
def test_wj30_analog_channels(model, protocol, capsys):
    module, workshop = bench(model, protocol, signal="A4")
    module.inputs["ai2"] = 12
    workshop.do("write ao0 1.5")
    workshop.do("read ai2 --range A4")
    workshop.do("read ai2")
    assert capsys.readouterr().out == "ao0 1.5 V\nai2 12 mA\nai2 60 %\n"
    assert module["ao0"] == 1.5


@each_way(*ANALOG_OUTPUTS)
def test_analog_power_on_values(model, protocol):
    module, workshop = bench(model, protocol, signal="A4")
    workshop.do("power-on all 4 --range A4")
    assert module.eeprom_writes == model.count
    workshop.do("power-on ao1 12 --range A4")
    assert not any(module.outputs.values())
    module.power_cycle()
    assert list(module.outputs.values()) == approx([4, 12] + [4] * (model.count - 2))


@each_way(Wj30)
def test_a_wj30s_power_on_values_keep_each_other(model, protocol):
    module, workshop = bench(model, protocol)
    for words in ("do1 on", "ao0 2.5", "do3 on"):
        workshop.do(f"power-on {words}")
    module.power_cycle()
    assert switched_on(module) == ["do1", "do3", "ao0"]
    assert module["ao0"] == 2.5


@each_way(Wj60)
def test_a_wj60_says_what_all_its_power_on_values_will_be(model, protocol):
    module, workshop = bench(model, protocol)
    workshop.do("power-on do1,do6 on")
    assert workshop.confirmed[0].endswith(
        "do0 OFF, do1 ON, do2 OFF, do3 OFF, do4 OFF, do5 OFF, do6 ON, do7 OFF"
    )
    module.power_cycle()
    assert switched_on(module) == ["do1", "do6"]


@each_way(Wj30)
@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("set-sample-rate 2.5", {"rate": 0}),
        ("set-sample-rate 1000", {"rate": 9}),
        ("set-channels ai0,ai7", {"mask": 0x81}),
        ("set-span engineering 150.00", {"whole": 3, "digits": 15000}),
        ("set-span ai3 5000", {"span3": 5000}),
        ("set-span ai3 5000 --loop", {"loop_span3": 5000}),
        ("set-span all 100", {f"span{n}": 100 for n in range(8)}),
        ("set-span all 100 --loop", {f"loop_span{n}": 100 for n in range(8)}),
    ],
)
def test_wj30_settings_keep_each_other(model, protocol, words, expected):
    module, workshop = bench(model, protocol)
    module.eeprom |= {"mask": 0x0F, "whole": 1, "digits": 12345}
    before = dict(module.eeprom)
    workshop.do(words)
    assert changed(module, before) == expected


@each_way(Wj30)
def test_factory_reset(model, protocol):
    module, workshop = bench(model, protocol, baudrate=115200, checksum=True)
    workshop.do("factory-reset")
    assert module.eeprom == Wj30().eeprom
    assert "WJ30 at address 1, 9600 baud" in workshop.told[-1]


@pytest.mark.parametrize(
    ("address", "own", "others"),
    [(5, 9600, 9600), (5, 115200, 115200), (5, 9600, 2400), (1, 19200, 9600), (1, 9600, 19200)],
)
def test_a_factory_reset_onto_a_taken_address_is_refused(address, own, others):
    module, workshop = bench(Wj30, others=[Wj60(1, others)], address=address, baudrate=own)
    with pytest.raises(Failure, match="address 1 is taken"):
        workshop.do(f"factory-reset --baudrate {own}", at=address)
    assert module.eeprom_writes == 0


def test_a_module_at_address_1_is_not_in_its_own_way():
    module, workshop = bench(Wj30, address=1, baudrate=19200)
    workshop.do("factory-reset", at=1)
    assert module.eeprom == Wj30().eeprom


def test_a_factory_reset_behind_a_gateway_says_what_it_waits_for():
    module, workshop = bench(Wj30, address=1, baudrate=19200)
    workshop.port_name, workshop.wire.baudrate = "tcp://127.0.0.1:4196", 19200

    def follow(_):
        if any("Set the gateway to 9600 baud" in message for message in workshop.told):
            workshop.wire.baudrate = 9600

    workshop.wire.watchers.append(follow)
    workshop.do("factory-reset", at=1)
    assert module.eeprom == Wj30().eeprom


@pytest.mark.parametrize("answers", [["12", ""], ["12", "+", ""], ["12", "what?", "", ""]])
def test_nothing_is_stored_while_the_meter_is_too_far_off(answers):
    module, workshop = bench(Wj33, answers=answers, signal="A4")
    with pytest.raises(Failure, match="no answer"):
        workshop.do("calibrate ao0 --range A4")
    assert module.eeprom_writes == 0
    assert not any(message.startswith("Stored") for message in workshop.told)


def test_a_trim_that_falls_short_says_so():
    _, workshop = bench(Wj33, answers=["", "19.8", ""], signal="A4")
    workshop.do("calibrate ao0 --range A4")
    assert [message for message in workshop.told if message.startswith("Stored")] == [
        "Stored as 4 mA.",
        "Stored as 20 mA, which the output could not quite be trimmed to.",
    ]


@pytest.mark.parametrize("model", [*ANALOG_OUTPUTS, Wj30])
def test_the_manual_has_a_calibration_that_works_on_each_model(model):
    manual = (ROOT / "docs/commissioning.md").read_text()
    (words,) = re.findall(rf"^bus2mqtt module \S+ \d+ (calibrate .*)#.*{model.name}", manual, re.M)

    def apply(milliamperes):
        return lambda: (model is Wj30 and module.set_input("ai0", milliamperes)) or ""

    module, workshop = bench(model, answers=[apply(0), apply(20)], signal="A4")
    workshop.do(words)
    assert module.eeprom_writes == 2


@each_way(*ANALOG_OUTPUTS)
def test_an_output_is_calibrated_against_the_meter(model, protocol):
    def meter():
        return f"{module['ao1']:.4f}"

    answers = ["what?", "400", meter, meter, "+", "-", "", meter, meter, ""]
    module, workshop = bench(model, protocol, answers=answers, signal="A4")
    module.offset_error, module.gain_error = 0.1, 1.01
    workshop.do("calibrate ao1 --range A4")
    assert not module.in_init
    for milliamperes in (4, 12, 20):
        workshop.do(f"write ao1 {milliamperes} --range A4")
        assert module["ao1"] == approx(milliamperes, abs=0.008)


def test_an_abandoned_calibration_stores_nothing_and_puts_the_output_back():
    module, workshop = bench(Wj33, signal="A4")
    workshop.do("write ao0 8 --range A4")
    with pytest.raises(Failure, match="no answer"):
        workshop.do("calibrate ao0 --range A4")
    assert (module["ao0"], module.eeprom_writes) == (approx(8), 0)


@each_way(Wj30)
def test_an_input_is_calibrated_against_a_source(model, protocol, capsys):
    def apply(volts):
        return lambda: module.set_input("ai3", volts) or ""

    module, workshop = bench(model, protocol, answers=[apply(0), apply(0), apply(10)])
    module.offset_error, module.gain_error = 0.05, 0.98
    workshop.do("calibrate ai3 --range U2")
    assert sum("too far off" in message for message in workshop.told) == 1
    module.set_input("ai3", 4)
    workshop.do("read ai3 --range U2")
    assert float(capsys.readouterr().out.split()[1]) == approx(4, abs=0.002)


@pytest.mark.parametrize("echo", [False, True])
def test_raw_adds_the_checksum_or_crc(capsys, echo):
    module, workshop = bench(Wj60, address=1, checksum=True)
    workshop.wire.faults.echo = echo
    module.outputs["do1"] = True
    for frame in ("$AAM", "01 05 00 00 FF 00", "010100000008"):
        workshop.do(f"raw {frame}", at=1)
    assert capsys.readouterr().out == "!01WJ60\n01 05 00 00 FF 00 8C 3A\n01 01 01 03 11 89\n"
    assert b"$01MD2\r" in [frame for _, frame in workshop.port.sent]
    assert len(workshop.confirmed) == 1

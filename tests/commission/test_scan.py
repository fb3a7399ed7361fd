import re

import pytest

from bridge.config.load import load
from bridge.errors import Failure
from bridge.modules.channel import Channel, Kind, Point
from bridge.protocol.modbus import Table
from bridge.simulator.analog_outputs import Wj31, Wj33, Yl31
from bridge.simulator.faults import Fault
from bridge.simulator.generic import Generic
from bridge.simulator.wire import Wire
from bridge.simulator.wj30 import Wj30
from bridge.simulator.wj60 import Wj60
from bridge.spec.problems import ConfigError
from tests.support.rig import is_write
from tests.support.workshop import Workshop


def workshop_of(*devices):
    return Workshop(Wire({str(n): device for n, device in enumerate(devices)}))


def listed(text, tmp_path):
    path = tmp_path / "config.yaml"
    path.write_text(text.replace("FILL-IN", "U2"))
    return [(each.model.name, each.address, each.protocol) for each in load(path).devices]


def other_maker(address, table=Table.INPUT, count=1):
    return Generic(
        address, 9600, [Channel(f"c{n}", Kind.AI, Point(table, n)) for n in range(count)]
    )


@pytest.mark.parametrize("echo", [False, True])
def test_it_tells_every_model_apart_and_only_reads(capsys, tmp_path, echo):
    modules = [Wj60(1), Wj30(2, checksum=True), Wj33(3), Yl31(4, checksum=True), Wj31(5)]
    modules += [Wj31(6, checksum=True), Wj31(7, protocol="modbus"), Yl31(8)]
    modules[-1].tables[3][211] = modules[-1].tables[3].pop(210)  # the sheet gives both
    workshop = workshop_of(*modules)
    workshop.wire.faults.echo = echo
    assert workshop.scan() == 0
    out, err = capsys.readouterr()
    assert listed(out, tmp_path) == [
        ("WJ60", 1, "modbus"),
        ("WJ30", 2, "modbus"),
        ("WJ33", 3, "modbus"),
        ("YL31", 4, "modbus"),
        ("WJ31", 5, "ascii"),
        ("WJ31", 6, "ascii"),
        ("WJ31", 7, "modbus"),
        ("YL31", 8, "modbus"),
    ]
    assert err.count("Found: ") == 8
    assert "WJ30 at address 2, 9600 baud, over modbus and ascii with checksum" in err
    for _, frame in workshop.port.sent:
        assert not is_write(frame)
        assert frame[0] < 9 or frame[3:4] in (b"2", b"M")


def test_under_compose_the_result_names_its_broker(capsys, tmp_path, monkeypatch):
    variables = {"MQTT_HOST": "mosquitto", "MQTT_USERNAME": "me", "MQTT_PASSWORD": "hunter2"}
    for name, value in (variables | {"STATE_DIRECTORY": "/state"}).items():
        monkeypatch.setenv(name, value)
    workshop_of(Wj60(1)).scan()
    (tmp_path / "config.yaml").write_text(out := capsys.readouterr().out)
    config = load(tmp_path / "config.yaml")
    assert [config.mqtt.host, config.mqtt.username, config.mqtt.password] == [*variables.values()]
    assert str(config.state_dir) == "/state"
    assert "hunter2" not in out


def test_the_range_is_marked_and_must_be_filled_in(capsys, tmp_path):
    workshop_of(Wj60(1), Wj33(2)).scan()
    (tmp_path / "config.yaml").write_text(out := capsys.readouterr().out)
    with pytest.raises(ConfigError) as refusal:
        load(tmp_path / "config.yaml")
    ((place, message),) = refusal.value.problems
    assert "FILL-IN" in out.splitlines()[place.line - 1]
    assert "label" in message


@pytest.mark.parametrize("model", [Wj30, Wj33, Wj60, Yl31, Wj31])
def test_a_module_in_init_is_one_module(capsys, model):
    module = model(address=17, baudrate=38400)
    module.init_pin = True
    module.boot()
    workshop_of(module).scan()
    out, err = capsys.readouterr()
    where = "its own address" if model is Wj31 else 17
    assert err == f"Found: {model.name} in INIT; out of it, at {where} and 38400 baud\n"
    assert f"# {model.name} in INIT" in out
    assert "model:" not in out


def test_a_module_that_really_has_address_0_is_used_over_ascii(capsys, tmp_path):
    workshop_of(Wj60(0), Wj33(1)).scan()
    assert listed(capsys.readouterr().out, tmp_path) == [
        ("WJ60", 0, "ascii"),
        ("WJ33", 1, "modbus"),
    ]


def test_other_makers_are_comments(capsys, tmp_path):
    workshop_of(Wj60(1), other_maker(2), other_maker(3, Table.HOLDING, 8)).scan()
    out = capsys.readouterr().out
    assert listed(out, tmp_path) == [("WJ60", 1, "modbus")]
    assert "# another maker's device at address 2" in out
    assert "# another maker's device at address 3" in out


@pytest.mark.parametrize(
    "pair", [(Wj60(), Wj60()), (Wj60(), Wj33()), (Wj31(), Wj30()), (Wj31(), other_maker(1))]
)
def test_two_devices_on_one_address(capsys, pair):
    workshop_of(*pair).scan()
    assert "# garbled replies at address 1" in capsys.readouterr().out


def test_one_garbled_reply_is_not_two_modules(capsys, tmp_path):
    workshop = workshop_of(Wj60(1))
    workshop.wire.faults.once(Fault.GARBLED_REPLY, lambda request: request[0] == 1)
    workshop.scan()
    assert listed(capsys.readouterr().out, tmp_path) == [("WJ60", 1, "modbus")]


@pytest.mark.parametrize("delay", [0.15, 0.25, 0.35, 0.6, 1.5, 2.5])
@pytest.mark.parametrize("address", [2, 8])
def test_a_slow_device_is_one_device_and_is_told_its_timeout(capsys, tmp_path, delay, address):
    workshop = workshop_of(Wj60(1), meter := other_maker(address), Wj33(3))
    workshop.slow_down(meter, delay)
    workshop.scan()
    out, err = capsys.readouterr()
    assert listed(out, tmp_path) == [("WJ60", 1, "modbus"), ("WJ33", 3, "modbus")]
    assert (err.count("Found: "), out.count("timeout")) == (3, 1)
    advice = re.search(rf"another maker's device at address {address}.*`timeout: (.*)s`", out)
    assert delay < float(advice[1]) < 3 * delay


@pytest.mark.parametrize("delay", [0.15, 0.6])
@pytest.mark.parametrize("model", [Wj31, Wj60])
def test_a_slow_module_gets_its_timeout_in_the_configuration(capsys, tmp_path, model, delay):
    workshop = workshop_of(module := model(2))
    workshop.slow_down(module, delay)
    workshop.scan()
    assert [each[:2] for each in listed(capsys.readouterr().out, tmp_path)] == [(model.name, 2)]
    assert delay < load(tmp_path / "config.yaml").devices[0].timeout < 3 * delay


def test_two_slow_devices_on_one_address_are_still_two(capsys):
    workshop = workshop_of(meter := other_maker(2), other_maker(2))
    workshop.slow_down(meter, 0.15)
    workshop.scan()
    assert "# garbled replies at address 2" in capsys.readouterr().out


def test_the_lines_options_are_used_and_written_down(capsys, tmp_path):
    workshop = workshop_of(module := Wj60(1), Wj60(2, 19200))
    workshop.slow_down(module, 4)
    workshop.scan([9600, 19200], [1, 2], "--timeout 5s --rs485 --stopbits 2")
    assert listed(out := capsys.readouterr().out, tmp_path) == [("WJ60", 1, "modbus")]
    line = load(tmp_path / "config.yaml").buses["main"]
    assert (line.timeout, line.rs485, line.stopbits) == (5, True, 2)
    assert "2 --stopbits 2 --timeout 5s --rs485 set-baudrate 9600" in out


def test_all_baud_rates(capsys, tmp_path):
    workshop_of(Wj60(1, 115200), Wj60(2, 115200), Wj33(3, 2400)).scan(None, range(1, 4))
    out = capsys.readouterr().out
    assert len(listed(out, tmp_path)) == 2
    assert "baudrate: 115200" in out
    assert "bus2mqtt module /dev/ttyUSB0 3 set-baudrate 115200" in out


def test_ctrl_c_keeps_what_was_found(capsys, tmp_path):
    def interrupt(request):
        if request[0] == 3:
            raise KeyboardInterrupt

    workshop = workshop_of(Wj60(1), Wj60(5))
    workshop.wire.watchers.append(interrupt)
    assert workshop.scan() == 0
    assert listed(capsys.readouterr().out, tmp_path) == [("WJ60", 1, "modbus")]


def test_finding_nothing_says_what_to_check(capsys):
    with pytest.raises(Failure, match=r"power.*swapped.*--baudrate all"):
        workshop_of(Wj60(1, 19200)).scan()
    assert capsys.readouterr().out == ""

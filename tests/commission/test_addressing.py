import pytest

from bridge.errors import Failure, UsageError
from bridge.simulator.analog_outputs import Wj31, Wj33, Yl31
from bridge.simulator.faults import Fault
from bridge.simulator.wj30 import Wj30
from bridge.simulator.wj60 import Wj60
from tests.commission.modules import ALL, ANALOG_OUTPUTS, bench, changed, each_way


def unusual(model, protocol):
    """With every setting off its default, so that one that is not kept shows."""
    data_format = 0 if model is Wj60 else 2
    module, workshop = bench(
        model, protocol, baudrate=19200, checksum=True, data_format=data_format
    )
    return module, workshop, dict(module.eeprom)


@each_way(*ALL)
def test_set_address(model, protocol):
    module, workshop, before = unusual(model, protocol)
    workshop.do("set-address 020")
    assert changed(module, before) == {"address": 20}
    assert (module.address, module.in_init) == (20, False)
    assert "at address 20, 19200 baud" in workshop.told[-1]


@each_way(*ALL)
def test_set_baudrate(model, protocol):
    module, workshop, before = unusual(model, protocol)
    workshop.do("set-baudrate 38400")
    assert changed(module, before) == {"baud": 8}
    assert (module.baudrate, module.in_init) == (38400, False)
    assert ("INIT" in workshop.told[0]) == (protocol == "ascii" or model is Wj31)


@each_way(*ALL)
def test_set_checksum(model, protocol):
    module, workshop, before = unusual(model, protocol)
    workshop.do("set-checksum off")
    assert changed(module, before) == {"checksum": 0}
    workshop.do("set-checksum on")
    assert changed(module, before) == {}
    assert not module.in_init


@each_way(*ANALOG_OUTPUTS, Wj30)
def test_set_format(model, protocol):
    module, workshop, before = unusual(model, protocol)
    workshop.do("set-format percent")
    assert changed(module, before) == {"format": 1}
    assert not module.in_init


@pytest.mark.parametrize(("old", "new"), [("ascii", "modbus"), ("modbus", "ascii")])
def test_set_protocol(old, new):
    module, workshop, before = unusual(Wj31, old)
    workshop.do(f"set-protocol {new}")
    assert changed(module, before) == {"modbus": new == "modbus"}
    assert f"over {new}" in workshop.told[-1]


@pytest.mark.parametrize(
    ("model", "pins"),
    [
        (Wj31, "INIT (pin 3) to GND (pin 6)"),
        (Yl31, "INIT (pin 3) to GND (pin 6)"),
        (Wj33, "INIT (pin 5) to GND1 (pin 4)"),
        (Wj30, "INIT switch"),
        (Wj60, "INIT switch"),
    ],
)
def test_it_names_the_pin_or_switch(model, pins):
    _, workshop = bench(model)
    workshop.do("set-checksum on")
    assert pins in workshop.told[0]


@each_way(Wj30, Wj33, Wj60, Yl31)
@pytest.mark.parametrize("at", [0, 1])
def test_a_module_found_in_init_keeps_its_address(model, protocol, at):
    module, workshop, before = unusual(model, protocol)
    module.init_pin = True
    module.boot()
    workshop.do("set-baudrate 2400", at)
    assert changed(module, before) == {"baud": 4}
    assert not module.in_init


def test_a_wj31_found_in_init_cannot_keep_its_address_and_says_so():
    module, workshop, before = unusual(Wj31, "ascii")
    module.init_pin = True
    module.boot()
    with pytest.raises(UsageError, match="set-address"):
        workshop.do("set-baudrate 2400", at=0)
    workshop.do("set-address 9", at=0)
    assert changed(module, before) == {"address": 9}


@pytest.mark.parametrize("other", [Wj33(9), Wj31(9), Wj31(9, checksum=True), Wj60(9, 115200)])
def test_an_address_that_is_taken_is_refused(other):
    module, workshop = bench(Wj60, others=[other])
    with pytest.raises(Failure, match="address 9 is taken"):
        workshop.do("set-address 9")
    assert module.eeprom_writes == 0


@pytest.mark.parametrize("delay", [0.15, 0.8])
def test_an_address_that_a_slow_device_has_is_taken(delay):
    module, workshop = bench(Wj60, others=[other := Wj33(9)])
    workshop.slow_down(other, delay)
    with pytest.raises(Failure, match=r"address 9 is taken \(WJ33"):
        workshop.do("set-address 9")
    assert module.eeprom_writes == 0


@pytest.mark.parametrize(("delay", "option"), [(0.2, ""), (4, "--timeout 5s")])
def test_a_slow_module_can_be_worked_on(delay, option):
    module, workshop = bench(Wj60, "modbus")
    workshop.slow_down(module, delay)
    workshop.do(f"write do1 on {option}")
    assert [name for name, on in module.outputs.items() if on] == ["do1"]


@each_way(*ALL)
@pytest.mark.parametrize("words", ["set-address 9", "set-baudrate 4800", "set-checksum on"])
def test_every_power_cycle_is_announced_before_the_yes(model, protocol, words):
    _, workshop = bench(model, protocol)
    workshop.do(words)
    (plan,) = workshop.confirmed
    waits = [message for message in workshop.told if message.startswith("Now power")]
    assert len(waits) == ("power it off and on" in plan) + ("twice, into INIT" in plan)
    assert all("up to 10 minutes" in message for message in waits)


@pytest.mark.parametrize("words", ["set-checksum on", "set-format hex"])
@pytest.mark.parametrize("protocol", ["ascii", "modbus"])
def test_an_ascii_setting_is_said_to_be_idle_in_modbus_mode(protocol, words):
    _, workshop = bench(Wj31, protocol)
    workshop.do(words)
    assert ("concerns only ASCII" in workshop.confirmed[0]) == (protocol == "modbus")


def test_what_a_modbus_gateway_cannot_do_is_refused_before_the_question():
    _, workshop = bench(Wj60, "modbus")
    workshop.port_name = "modbus-tcp://127.0.0.1:502"
    with pytest.raises(Failure, match="cannot carry"):
        workshop.do("set-checksum on")
    assert workshop.confirmed == []


@pytest.mark.parametrize(
    ("protocol", "words", "keys"),
    [
        ("ascii", "set-protocol modbus", "`protocol: modbus` for it"),
        ("modbus", "set-protocol ascii", "`protocol: ascii` for it"),
        ("ascii", "set-address 9", "`address: 9` for it"),
        ("modbus", "set-baudrate 4800", "`baudrate: 4800` for its bus"),
    ],
)
def test_it_names_the_key_that_must_follow(protocol, words, keys):
    _, workshop = bench(Wj31, protocol)
    workshop.do(words)
    assert workshop.told[-1].endswith(f"In the configuration, write {keys}.")


def test_set_protocol_from_init_names_the_key_and_is_not_called_unchanged():
    module, workshop = bench(Wj31)
    module.init_pin = True
    module.boot()
    workshop.do("set-protocol modbus", at=0)
    assert module.eeprom["modbus"]
    assert "`protocol: modbus`" in workshop.told[0]
    assert workshop.told[1:] == ["Done."]


def test_a_wj31_is_not_sent_to_modbuss_broadcast_address():
    module, workshop = bench(Wj31, address=0, baudrate=19200)
    with pytest.raises(UsageError, match="set-address"):
        workshop.do("set-protocol modbus", at=0)
    assert module.eeprom_writes == 0


def test_a_baud_rate_at_which_the_address_is_taken_is_refused():
    module, workshop = bench(Wj60, others=[Wj33(5, 115200)])
    with pytest.raises(Failure, match="address 5 is taken"):
        workshop.do("set-baudrate 115200")
    assert module.eeprom_writes == 0


def test_a_baud_rate_that_is_stored_but_not_yet_in_force_can_be_taken_back():
    module, workshop = bench(Wj60, "modbus")
    module.eeprom["baud"] = 10
    workshop.do("set-baudrate 9600")
    assert module.eeprom["baud"] == 6


def test_behind_a_gateway_it_waits_for_the_gateway_to_change_too():
    module, workshop = bench(Wj60, "modbus", baudrate=19200)
    workshop.port_name, workshop.wire.baudrate = "tcp://127.0.0.1:4196", 19200

    def act_in_time(_):
        if workshop.wire.requests == 90:
            module.power_cycle()
        if workshop.wire.requests == 120:
            workshop.wire.baudrate = 9600

    workshop.follow = lambda _: workshop.wire.watchers.append(act_in_time)
    workshop.do("set-baudrate 9600")
    assert "Set the gateway to 9600 baud" in workshop.told[0]
    assert module.baudrate == workshop.wire.baudrate == 9600


def test_a_lost_reply_to_a_move_is_made_up_for_by_looking():
    module, workshop = bench(Wj60)
    workshop.wire.faults.once(Fault.LOST_REPLY, lambda request: request[:1] == b"%")
    workshop.do("set-address 9")
    assert module.address == 9


def test_the_wrong_module_in_init_is_left_alone():
    other = Wj60(9)
    module, workshop = bench(Wj60, others=[other])
    workshop.follow = lambda _: (setattr(other, "init_pin", True), other.power_cycle())
    with pytest.raises(Failure, match="the module in INIT is not"):
        workshop.do("set-checksum on")
    assert module.eeprom_writes == other.eeprom_writes == 0


def test_it_gives_up_on_a_restart_that_never_comes():
    _, workshop = bench(Wj60, "modbus")
    workshop.follow = lambda _: None
    with pytest.raises(Failure, match="has not answered at address 5 and 19200 baud"):
        workshop.do("set-baudrate 19200")


def test_what_is_so_already_is_not_written():
    module, workshop = bench(Wj33)
    for words in (
        "set-address 5",
        "set-baudrate 9600",
        "set-checksum off",
        "set-format engineering",
    ):
        workshop.do(words)
        assert workshop.told[-1].startswith("Unchanged")
    assert module.eeprom_writes == 0


@pytest.mark.parametrize(
    ("model", "words", "message"),
    [
        (Wj31, "set-baudrate 115200", "choose from 2400, 4800, 9600, 19200, 38400"),
        (Wj60, "set-format hex", "no data format"),
        (Wj33, "set-protocol modbus", "speaks both"),
        (Wj33, "set-sample-rate 10", "only a WJ30"),
        (Wj60, "set-span all 100", "only a WJ30"),
        (Yl31, "set-channels all", "only a WJ30"),
        (Wj60, "factory-reset", "only a WJ30"),
        (Wj60, "calibrate do0", "nothing to calibrate"),
        (Wj30, "calibrate ao0 --range A4", "only its inputs; choose ai0"),
        (Wj60, "write di0 on", "choose from do0"),
        (Wj60, "write do0 7", "ON or OFF"),
        (Wj33, "write ao0 5", "--range"),
        (Wj33, "write ao0 11 --range U2", "from 0 to 10 V"),
        (Wj30, "read --range U6", "does not come in"),
        (Wj30, "set-span ai0 40000", "1 to 32767"),
        (Wj30, "set-span engineering 123456", "five digits"),
        (Wj60, "raw $062", "write 05 or AA"),
    ],
)
def test_what_does_not_fit_the_model_is_refused(model, words, message):
    module, workshop = bench(model)
    with pytest.raises(UsageError, match=message):
        workshop.do(words)
    assert module.eeprom_writes == 0
    assert not any(module.outputs.values())


def test_another_model_than_the_one_named_is_refused():
    module, workshop = bench(Yl31)
    with pytest.raises(Failure, match="expected a WJ33, but found YL31"):
        workshop.do("write ao0 5 --model WJ33-485-U2")
    assert module["ao0"] == 0


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (Wj60, "set-address 9"),
        (Wj60, "set-baudrate 19200"),
        (Wj60, "set-checksum on"),
        (Wj60, "power-on do0 on"),
        (Wj60, "raw $AA7FF"),
        (Wj60, "raw 05 06 00 C8 00 09"),
        (Wj31, "set-protocol modbus"),
        (Wj33, "set-format hex"),
        (Wj33, "calibrate ao0 --range U2"),
        (Wj30, "set-sample-rate 80"),
        (Wj30, "set-span all 100"),
        (Wj30, "set-span engineering 100.00"),
        (Wj30, "set-channels ai0"),
        (Wj30, "factory-reset"),
    ],
)
def test_nothing_is_stored_without_a_yes(model, words):
    module, workshop = bench(model)
    workshop.agrees = False
    with pytest.raises(Failure, match="nothing was changed"):
        workshop.do(words)
    assert module.eeprom_writes == 0

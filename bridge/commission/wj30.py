"""The settings that only a WJ30 has."""

import re
from contextlib import suppress
from dataclasses import replace

from bridge.commission.addressing import require_free
from bridge.commission.link import FACTORY_BAUDRATE
from bridge.commission.module import Module
from bridge.commission.restarts import await_return, confirm, restart
from bridge.errors import UsageError
from bridge.modules.channel import Channel, Kind
from bridge.modules.wj30 import MASK_REGISTER, WJ30, InputSetup, Wj30Ascii
from bridge.protocol.modbus import pack_bits
from bridge.protocol.request import NoReply

SAMPLE_RATES = (2.5, 5, 10, 20, 40, 80, 160, 320, 500, 1000)
_RATE_REGISTER = 203
_RESET_REGISTER = 199
_SPANS, _LOOP_SPANS = 160, 180  # the register before each sets all eight


def settings_of(module: Module) -> dict[str, object]:
    mask = _mask(module)
    settings: dict[str, object] = {
        "sample_rate": SAMPLE_RATES[_rate_code(module)],
        "enabled_inputs": [each.id for each in _inputs(module) if mask >> each.number & 1],
    }
    if module.found.settings:
        settings["engineering_span"] = _setup(module).full_scale
    if module.found.modbus_address:
        settings |= {"spans": module.read(_SPANS, 8), "loop_spans": module.read(_LOOP_SPANS, 8)}
    return settings


def set_sample_rate(module: Module, rate: float) -> None:
    module.require_model(WJ30)
    code = SAMPLE_RATES.index(rate)
    module.person.confirm(
        f"Have {module} take {rate:g} samples a second, which its enabled inputs share. "
        "Its datasheet advises calibrating afterwards"
    )
    if module.protocol() == "modbus":
        module.store(_RATE_REGISTER, code)
    else:
        module.command(f"$AA3{code}")
        module.verify(_rate_code(module) == code)


def set_channels(module: Module, names: str) -> None:
    inputs = _inputs(module)
    enabled = module.choose(names, inputs)
    listed = ", ".join(each.id for each in enabled)
    module.person.confirm(f"Have {module} measure {listed}, and no other analog input")
    mask = pack_bits([each in enabled for each in inputs])
    if module.protocol() == "modbus":
        module.store(MASK_REGISTER, mask)
    else:
        _set_up(module, replace(_setup(module), mask=mask))


def set_span(module: Module, names: str, text: str, loop: bool) -> None:
    inputs = _inputs(module)
    if names.lower() == "engineering":
        _set_engineering_span(module, text)
        return
    chosen = module.choose(names, inputs)
    if not re.fullmatch("[0-9]{1,5}", text) or not 1 <= (span := int(text)) <= 0x7FFF:
        raise UsageError("a register's span is a whole number from 1 to 32767")
    registers = "4–20 mA registers" if loop else "scaled registers"
    module.person.confirm(f"Have the {registers} of {module} give {span} at full scale on {names}")
    first = _LOOP_SPANS if loop else _SPANS
    if chosen == inputs:
        module.write(first - 1, span)
    for channel in chosen:
        module.store(first + channel.number, span)


def factory_reset(module: Module) -> Module:
    module.require_model(WJ30)
    found = module.found
    baudrates = module.link.baudrates
    if found.address == 1:  # where it is now, it would only find itself; a gateway looks only there
        baudrates = baudrates[1:]
    require_free(module, 1, baudrates)
    plan = f"Reset {module}: it will restart at address 1 and 9600 baud, with its outputs off"
    confirm(module, plan, power_cycle=found.in_init)
    with suppress(NoReply):  # it may restart before it has replied
        if module.protocol() == "modbus":
            module.read(_RATE_REGISTER)  # shows whether the line echoes, which a write must know
            module.write(_RESET_REGISTER, 0xFF00)
        else:
            module.command("$AA900")
    return (restart if found.in_init else await_return)(module, 1, FACTORY_BAUDRATE)


def _set_engineering_span(module: Module, text: str) -> None:
    match = re.fullmatch(r"([0-9]{1,5})(?:\.([0-9]*))?", text)
    digits = (match[1] + (match[2] or "")).ljust(5, "0") if match else ""
    if not match or len(digits) != 5 or not int(digits):
        raise UsageError("write full scale as it shall print, in five digits: 20.000 or 100.00")
    setup = replace(_setup(module), whole_digits=len(match[1]), digits=int(digits))
    module.person.confirm(f"Have {module} print full scale as {setup.full_scale:g} in ASCII")
    _set_up(module, setup)


def _inputs(module: Module) -> list[Channel]:
    module.require_model(WJ30)
    return [each for each in module.channels.values() if each.kind is Kind.AI]


def _rate_code(module: Module) -> int:
    if module.protocol() == "modbus":
        return module.read(_RATE_REGISTER)[0]
    return int(module.command("$AA4", r"!AA(\d)")[0])


def _mask(module: Module) -> int:
    return module.read(MASK_REGISTER)[0] if module.protocol() == "modbus" else _setup(module).mask


def _setup(module: Module) -> InputSetup:
    assert isinstance(module.ascii, Wj30Ascii)
    return module.link.run(module.ascii.read_setup())


def _set_up(module: Module, setup: InputSetup) -> None:
    module.command(f"$AA0{setup.encode()}")
    module.verify(_setup(module) == setup)

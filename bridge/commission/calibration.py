"""Calibration against the person's meter or signal source."""

import voluptuous as vol

from bridge.commission import terminals
from bridge.commission.module import Module
from bridge.commission.restarts import confirm, enter_init, restart
from bridge.commission.terminals import described
from bridge.errors import Failure, UsageError
from bridge.modules.channel import Channel, Kind, Missing, Value
from bridge.modules.ranges import Range
from bridge.modules.wj30 import WJ30
from bridge.spec import values

_FIRST_INPUT_REGISTER = 100
_LARGEST_ERROR = 0.1  # of full scale; beyond it something is wired or typed wrongly


def calibrate(module: Module, name: str) -> None:
    kind = Kind.AI if module.model is WJ30 else Kind.AO
    if not (fitting := [each for each in module.channels.values() if each.kind is kind]):
        raise UsageError(f"a {module.model.name} has nothing to calibrate")
    if kind is Kind.AI and name.strip().lower() == "ao0":
        raise UsageError("a WJ30 cannot calibrate its output, only its inputs; choose ai0 to ai7")
    channel, *others = module.choose(name, fitting)
    if others:
        raise UsageError("calibrate one channel at a time")
    signal, found = module.require_range(channel), module.found
    sweep = "" if kind is Kind.AI else ". It will go to full scale, so disconnect what it drives"
    plan = f"Replace the factory calibration of {channel.id} on {module}{sweep}"
    confirm(module, plan, init=kind is Kind.AO and not found.settings)
    if kind is Kind.AI:
        _calibrate_input(module, channel, signal)
    elif found.settings:
        _calibrate_output(module, channel, signal)
    else:  # a WJ31 in Modbus mode speaks ASCII only in INIT
        module = enter_init(module)
        _calibrate_output(module, channel, signal)
        restart(module, found.address, found.baudrate)


def _calibrate_input(module: Module, channel: Channel, signal: Range) -> None:
    for point, word in ((0, 0xFF00), (signal.high, 0xFFFF)):
        while True:
            module.person.ask(f"Apply {described(channel, point)} to {channel.id}; press Enter: ")
            reading = terminals.read(module, [channel])[channel.id]
            if isinstance(reading, Missing):
                raise Failure(f"{channel.id} is disabled; enable it with `set-channels`")
            module.person.tell(f"It reads {described(channel, reading)}.")
            if abs(reading - point) <= _LARGEST_ERROR * signal.high:
                break
            module.person.tell("That is too far off to store. Check the source and its wires.")
        module.write(_FIRST_INPUT_REGISTER + channel.number, word)
        module.person.tell(f"Stored as {described(channel, point)}.")


def _calibrate_output(module: Module, channel: Channel, signal: Range) -> None:
    before = terminals.read(module, [channel])[channel.id]
    module.person.tell(f"Connect a meter to {channel.id}.")
    try:
        for point, command in ((signal.off, "$AA1"), (signal.high, "$AA0")):
            reached = _trim(module, channel, signal, point)
            module.command(f"{command}{channel.number}")
            short = "" if reached else ", which the output could not quite be trimmed to"
            module.person.tell(f"Stored as {described(channel, point)}{short}.")
    finally:
        terminals.write(module, {channel.id: signal.off if isinstance(before, Missing) else before})


def _trim(module: Module, channel: Channel, signal: Range, point: Value) -> bool:
    """Until the person is content. False if the converter's end was in the way."""
    setting = wanted = point
    while True:
        terminals.write(module, {channel.id: setting})
        too_far = abs(wanted - point) > _LARGEST_ERROR * signal.high
        others = "; Ctrl-C gives up" if too_far else ", + or - for one step, or just Enter to store"
        answer = module.person.ask(
            f"The meter should show {described(channel, point)}. Type what it shows{others}: "
        ).strip()
        nudge = {"+": channel.step, "-": -channel.step}.get(answer)
        if too_far and (nudge or not answer):
            module.person.tell("Nothing is stored while the meter is that far off.")
            continue
        if not answer:
            return setting == wanted
        try:
            wanted = setting + (nudge or point - values.number(answer))
        except vol.Invalid as error:
            module.person.tell(f"{error.msg}.")
            continue
        if abs(wanted - point) > _LARGEST_ERROR * signal.high:
            module.person.tell("That is too far off to trim. Check the meter and `--range`.")
            continue
        setting = min(max(wanted, signal.origin), signal.high)
        if setting != wanted:
            module.person.tell("The output is at the end of its range, and can go no further.")

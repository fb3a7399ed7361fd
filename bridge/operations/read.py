"""`read`: a configured device's registers or bits, as they are on the wire."""

from functools import partial

from bridge.bus.errand import Abandoned
from bridge.operations.buses import Buses
from bridge.operations.call import Call, Declined, Operation
from bridge.operations.payload import as_configured
from bridge.protocol import modbus
from bridge.protocol.modbus import Table
from bridge.protocol.request import ExchangeError, Refused, ask
from bridge.spec import values
from bridge.spec.model import DeviceConfig

_REGISTERS = 0x10000
_KEYS = {
    "device": as_configured(values.text),
    "table": as_configured(values.one_of([table.name.lower() for table in Table])),
    "register": as_configured(values.within(values.integer, 0, _REGISTERS - 1)),
    "count": as_configured(values.within(values.integer, 1)),
}


def read_operation(buses: Buses) -> Operation:
    return Operation(partial(_read, buses), _KEYS, required=("device", "table", "register"))


def _read(buses: Buses, call: Call, device: str, table: str, register: int, count: int = 1) -> None:
    target, source = buses.device(device), Table[table.upper()]
    if count > (most := min(source.longest_read, _REGISTERS - register)):
        raise Declined(f"`count`: must be at most {most} for this table and register")
    if target.protocol == "ascii" and not target.address:
        raise Declined(f"`read` speaks Modbus, in which {device}'s address 0 is a broadcast")
    dialog = ask(modbus.read(target.address, source, register, count))
    answer = partial(_answer, call, target)
    buses.send(buses.named(target.bus), dialog, answer, target.address, device)


def _answer(
    call: Call, device: DeviceConfig, outcome: tuple[int, ...] | ExchangeError | Abandoned
) -> None:
    if isinstance(outcome, Abandoned):
        call.fail(str(outcome))
    elif isinstance(outcome, ExchangeError):
        cure = "check `table`, `register` and `count` against its datasheet"
        if device.protocol == "ascii" and not isinstance(outcome, Refused):
            cure = f"`read` speaks Modbus, which it may not; else {cure}"
        call.fail(f"{device.id}: {outcome}; {cure}")
    else:
        call.succeed({"values": list(outcome)})

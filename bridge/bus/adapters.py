"""This machine's serial adapters, and the names that mean the same one after every boot."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from serial.tools.list_ports import comports
from serial.tools.list_ports_common import ListPortInfo

from bridge.bus.settings import LineSettings, path_of

_BY_ID, _BY_PATH = Path("/dev/serial/by-id"), Path("/dev/serial/by-path")
_NUMBERED = re.compile(r"tty(USB|ACM)\d+")
# A by-id name ends in the serial number. That of a CH340 or a PL2303 ends in the product.
_WITHOUT_SERIAL_NUMBER = re.compile(r"(Serial|Ser_|Controller(_D)?|UART)-if\d+")


@dataclass(frozen=True)
class Adapter:
    device: Path
    description: str
    steady_name: Path
    is_anonymous: bool  # it has no serial number of its own
    has_twin: bool  # which claims the same by-id name


def adapters() -> list[Adapter]:
    ports = sorted(comports())
    return [_adapter(port, ports) for port in ports]


def steady_name(port: str) -> str:
    """The port itself, unless its name may come to mean another adapter and there is a better."""
    adapter = _adapter_at(port, adapters())
    is_fickle = _is_numbered(port) or path_of(port).parent == _BY_ID
    return str(adapter.steady_name) if adapter and is_fickle else port


def naming_warnings(buses: Mapping[str, LineSettings]) -> list[str]:
    """For each bus that may find itself on another bus's wires, and drive the modules there."""
    present = adapters()
    on_usb = [
        line.port
        for line in buses.values()
        if _is_numbered(line.port) or path_of(line.port).parent in (_BY_ID, _BY_PATH)
    ]
    several = len(on_usb) > 1 or sum(_is_numbered(str(each.device)) for each in present) > 1
    warnings = []
    for name, line in buses.items():
        adapter = _adapter_at(line.port, present)
        if risk := several and _risk(line.port, adapter, len(on_usb) > 1):
            better = adapter and adapter.steady_name != adapter.device and adapter.steady_name
            cure = better or "the name that `bus2mqtt scan` lists"
            warnings.append(
                f"bus {name}: {line.port} {risk}, so after a boot or a replug its commands may go "
                f"to another bus's modules; use {cure}"
            )
    return warnings


def _risk(port: str, adapter: Adapter | None, with_other_buses: bool) -> str | None:
    if _is_numbered(port):
        return "is whichever adapter Linux finds in that turn"
    if path_of(port).parent != _BY_ID:
        return None
    if adapter and adapter.has_twin:
        return "is the name of two adapters, which only /dev/serial/by-path/ tells apart"
    anonymous = adapter.is_anonymous if adapter else _WITHOUT_SERIAL_NUMBER.search(port)
    if anonymous and with_other_buses:
        return "has no serial number in it and, unlike a by-path name, fits any adapter of its make"
    return None


def _adapter(port: ListPortInfo, ports: Sequence[ListPortInfo]) -> Adapter:
    device, on_usb = Path(port.device), port.vid is not None
    twin = on_usb and any(
        _identity(other) == _identity(port) and _socket(other) != _socket(port) for other in ports
    )
    anonymous = twin or (on_usb and not port.serial_number)
    folders = (_BY_PATH,) if anonymous else (_BY_ID, _BY_PATH)
    links = (link for folder in folders for link in sorted(folder.glob("*")))
    name = next((link for link in links if _is_same(link, device)), device)
    description = "" if port.description == "n/a" else port.description
    return Adapter(device, description, name, anonymous, twin)


def _identity(port: ListPortInfo) -> tuple[object, ...]:
    """Cheap adapters have no serial number, and clones all have the same."""
    return port.vid, port.pid, port.product, port.serial_number


def _socket(port: ListPortInfo) -> str:
    """The ports of one adapter differ only after the colon."""
    return (port.location or port.device).partition(":")[0]


def _adapter_at(port: str, present: Sequence[Adapter]) -> Adapter | None:
    return next((each for each in present if _is_same(path_of(port), each.device)), None)


def _is_numbered(port: str) -> bool:
    return bool(_NUMBERED.fullmatch(path_of(port).name))


def _is_same(one: Path, other: Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)

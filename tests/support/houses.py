"""Configurations in a line each."""

from dataclasses import dataclass

from bridge.config.load import load


@dataclass(frozen=True)
class Dialect:
    protocol: str
    checksum: bool = False
    data_format: int = 0

    def __str__(self):
        formats = ["", "-percent", "-hex"]
        return self.protocol + "-checksum" * self.checksum + formats[self.data_format]


MODBUS, ASCII, CHECKED_ASCII = Dialect("modbus"), Dialect("ascii"), Dialect("ascii", checksum=True)
DIALECTS = [MODBUS, ASCII, CHECKED_ASCII]
EVERY_DIALECT = [MODBUS, *(Dialect("ascii", on, n) for on in (False, True) for n in range(3))]


def write_config(folder, devices, protocol="modbus", buses="{id: main, port: main}", top=""):
    """`devices` maps ids to the inside of a flow mapping. Addresses count from 1.

    A device that is None is left out, and keeps its address free.
    """
    lines = [top, f"buses: [{buses}]", "devices:"]
    for address, (name, keys) in enumerate(devices.items(), 1):
        defaults = f"address: {address}, protocol: {protocol}"
        if keys is not None:
            lines.append(f"  - {{id: {name}, <<: {{{defaults}}}, {keys}}}")
    path = folder / "config.yaml"
    path.write_text("\n".join(lines))
    return path


def config_of(folder, devices, *args, **kwargs):
    return load(write_config(folder, devices, *args, **kwargs))


def wj60(channels=None):
    return "model: WJ60" + (f", channels: {{{channels}}}" if channels else "")


def wj33(channels=None, signal="0-10V"):
    return f"model: WJ33, range: {signal}" + (f", channels: {{{channels}}}" if channels else "")


def wj30(channels=None, signal="4-20mA"):
    return f"model: WJ30, range: {signal}" + (f", channels: {{{channels}}}" if channels else "")


def meter(count, options="", table="holding", first=0, step=1):
    """Another maker's device with a run of channels, named after their registers: r0, r1."""
    numbers = range(first, first + count * step, step)
    channels = (f"r{n}: {{table: {table}, register: {n}, {options}}}" for n in numbers)
    return f"model: modbus, channels: {{{', '.join(channels)}}}"


def reference_house(prefix=""):
    """Four WJ60, a WJ30, two WJ33 and a YL31."""
    devices = {f"io{n}": wj60() for n in range(4)} | {"plant": wj30()}
    devices |= {"dim0": wj33(), "dim1": wj33(), "heat": "model: YL31, range: 0-10V"}
    return {prefix + name: keys for name, keys in devices.items()}


def break_in(devices):
    """A fresh WJ33 refuses read-backs, and a refusal is shorter than the value of one in use."""
    for device in devices.values():
        device.never_set = set()

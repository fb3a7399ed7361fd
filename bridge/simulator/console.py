"""Lets a person work the simulated building by typing."""

import math
import threading
from collections.abc import Callable

from bridge.simulator.building import Building
from bridge.simulator.device import Device
from bridge.simulator.faults import Fault
from bridge.simulator.generic import Generic
from bridge.simulator.module import Module

HELP = f"""\
  DEVICE/INPUT on | off | press | hold   flip a digital input
  DEVICE/INPUT 12.5                      set an analog input, in its range's unit
  DEVICE/INPUT none | TEXT               another maker's: give its `no_value`, or set a string
  DEVICE off | on | restart              cut or restore its power
  DEVICE init | normal                   set its INIT pin, and restart it
  fault NAME SHARE                       spoil that share of the frames; 0 ends it
  echo on | off                          be an adapter that echoes what it sends
  show                                   every terminal
Faults: {", ".join(Fault)}"""

_PRESSES = {"press": 0.25, "hold": 2.0}
_LEVELS = {"on": True, "1": True, "off": False, "0": False}


def shown(value: float | str) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    return ("ON" if value else "OFF") if isinstance(value, bool) else f"{round(value, 3):zg}"


def execute(building: Building, line: str) -> str:
    """Returns what to tell the person."""
    try:
        match line.split():
            case []:
                pass
            case ["show"]:
                return "\n".join(_summary(*each) for each in building.devices.items())
            case ["fault", name, share]:
                for wire in building.wires.values():
                    wire.faults.rates = wire.faults.rates | {Fault(name): float(share)}
            case ["echo", "on" | "off" as word]:
                for wire in building.wires.values():
                    wire.faults.echo = word == "on"
            case [ref, word] if "/" in ref:
                _set_input(building, ref, word)
            case [name, word] if name in building.devices:
                with building.wire_of(name).lock:
                    _operate(building.devices[name], word.lower())
            case _:
                return f"Devices: {', '.join(building.devices)}. Type one of:\n{HELP}"
    except ValueError as error:
        return f"{error}; `help` lists the commands"
    return ""


def _set_input(building: Building, ref: str, text: str) -> None:
    word = text.lower()
    name, _, terminal = ref.partition("/")
    if name not in building.devices or terminal not in building.devices[name].inputs:
        raise ValueError(f"{ref} is no input")
    if isinstance(building[ref], str):
        building[ref] = text  # type: ignore[assignment]
    elif word == "none" and isinstance(building.devices[name], Generic):
        building[ref] = math.nan
    elif not isinstance(building[ref], bool):
        if not abs(value := float(word.replace(",", "."))) < 1e30:
            raise ValueError(f"no signal can be {word}")
        building[ref] = value
    elif word in _PRESSES:
        building[ref] = True
        release = threading.Timer(_PRESSES[word], building.__setitem__, [ref, False])
        release.daemon = True
        release.start()
    elif word in _LEVELS:
        building[ref] = _LEVELS[word]
    else:
        raise ValueError(f"{ref} takes on, off, press or hold")


def _operate(device: Device, word: str) -> None:
    if word in ("init", "normal") and isinstance(device, Module):
        device.init_pin, word = word == "init", "restart"
    actions: dict[str, Callable[[], None]] = {
        "off": device.power_off,
        "on": device.power_on if not device.powered else lambda: None,
        "restart": device.power_cycle,
    }
    if word not in actions:
        raise ValueError(f"this device cannot {word}")
    actions[word]()


def _summary(name: str, device: Device) -> str:
    terminals = (f"{key}={shown(value)}" for key, value in (device.inputs | device.outputs).items())
    return f"{name}{'' if device.powered else ' (no power)'}: {' '.join(terminals)}"

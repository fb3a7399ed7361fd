"""What a bridge says of the house. It runs on released code too, so it uses only the basics."""

import io
import json
import re
import shutil
from contextlib import redirect_stdout, suppress
from pathlib import Path

from bridge.cli.main import main
from bridge.config.load import load
from tests.support.houses import MODBUS
from tests.support.records import decoded
from tests.support.rig import Rig

HERE = Path(__file__).parent

INPUTS = {
    "hall/di3": True,
    "hall/di4": True,
    "hall/di6": True,
    "plant/ai0": 12,
    "plant/ai1": 7.5,
    "plant/ai2": 1,
    "plant/di0": True,
    "garden/di1": True,
    "weather/ai0": 6.25,
    "mains/voltage": 230.44,
    "mains/power": -1250.5,
    "mains/import_energy": 1234.567,
    "relays/di0": True,
    "boiler/outside": -7.3,
    "boiler/burner_hours": 70000,
    "boiler/balance": -100000,
    "boiler/pressure": 1.75,
    "boiler/level": 4.2,
    "boiler/fault": True,
}
COMMANDS = [
    ("hall/do2", "OFF"),
    ("hall/do3", "PRESS"),
    ("hall/do4", "CLOSE"),
    ("dimmers/ao0", '{"state": "ON", "brightness": 128}'),
    ("dimmers/ao1", '{"brightness": 200, "transition": 1}'),
    ("dimmers/ao2", "60"),
    ("dimmers/ao3", "35"),
    ("dimmers/ao4", '{"value": 45.5}'),
    ("dimmers/ao6", "ON"),
    ("dimmers/ao7", "1"),
    ("plant/do0", "false"),
    ("plant/ao0", "3.3"),
    ("garden/do0", "0"),
    ("garden/do1", "1"),
    ("garden/do2", "ON"),
    ("garden/do3", "OPEN"),
    ("garden/do5", '{"state": "ON"}'),
    ("weather/do0", "toggle"),
    ("weather/ao0", "2.4"),
    ("green_house/ao0", "25"),
    ("green_house/ao1", "75"),
    ("heat/ao0", "-2.5"),
    ("heat/ao1", '{"brightness": 64}'),
    ("relays/do0", "on"),
    ("volts/ao0", "7.125"),
    ("volts/ao1", '{"brightness": 51}'),
    ("porch/k2", "ON"),
    ("boiler/eco", "ON"),
    ("boiler/lamp", "ON"),
    ("boiler/gas", "ON"),
    ("boiler/ignite", "PRESS"),
    ("boiler/flap", "OPEN"),
    ("boiler/target", "21.5"),
    ("boiler/limit", "12345"),
    ("boiler/display", '{"brightness": 100}'),
    ("boiler/blower", "40"),
    ("boiler/bypass", "80"),
]
SECOND_THOUGHTS = [
    ("hall/do4", "40"),
    ("dimmers/ao7", "OFF"),
    ("heat/ao1", "TOGGLE"),
    ("boiler/blower", "0"),
]
REFUSED = [
    ("hall/do0", "dim"),
    ("hall/do1", ""),
    ("hall/do2", "50"),
    ("hall/do3", "OFF"),
    ("hall/do4", "101"),
    ("hall/do4", "UP"),
    ("dimmers/ao0", '{"brightness": 256}'),
    ("dimmers/ao0", '{"state": "ON", "transition": -1}'),
    ("dimmers/ao0", '{"state": '),
    ("dimmers/ao2", "101"),
    ("dimmers/ao3", "wide"),
    ("dimmers/ao4", "71"),
    ("dimmers/ao4", "ON"),
    ("heat/ao0", "-11"),
    ("boiler/target", "nan"),
]


def observe(folder):
    """By the name of the record's file."""
    house = move_in(folder)
    rig = start(house)
    states = {"at start": retained(rig)}
    use(rig)
    states["in use"] = retained(rig)
    terminals = {"in use": outputs(rig)}
    rig.stop()
    terminals["after shutdown"] = outputs(rig)
    return {
        "discovery": discovery(rig),
        "devices": rig.last("bridge/devices"),
        "health": without_values(rig.last("bridge/health")),
        "check": json.loads(printed("check", house, "--json")),
        "check-rows": channel_rows(printed("check", house)),
        "states": states,
        "events": unretained(rig),
        "terminals": terminals,
    }


def move_in(folder):
    shutil.copy(HERE / "board.yaml", folder)
    return shutil.copy(HERE / "house.yaml", folder / "house.yaml")


def start(house):
    rig = Rig(load(house), MODBUS)
    rig["hall/di2"] = True  # inverted, so at rest
    rig.start().run(3)
    return rig


def use(rig):
    """Each step is left to end, so that the record does not depend on the order of the polls."""
    for ref, value in INPUTS.items():
        rig[ref] = value
    send(rig, COMMANDS, then=12)
    send(rig, SECOND_THOUGHTS, then=1)
    rig["plant/ai0"] = 12.1  # within the deadband
    rig.press("hall/di0", 0.3, then=0.8)
    rig.press("hall/di5", 0.3, then=1.2)
    rig.press("boiler/reset", 1.5)
    rig.press("garden/di0", 1.5)
    rig.press("hall/di7", 7)  # to the end of the ramp
    rig.press("hall/di1", 0.3, then=1)  # off
    rig.press("hall/di1", 0.3, then=1)  # and back to its level
    for level in (False, True, False, True):
        rig["hall/di2"] = level
        rig.run(0.25)
    send(rig, REFUSED, then=1)


def send(rig, commands, then):
    for ref, payload in commands:
        rig.command(ref, payload, 0.05)
    rig.run(then)


def discovery(rig):
    messages = (each for each in rig.messages if each.topic.startswith("homeassistant/"))
    stamp = f'"{version()}"'  # every release has its own
    return {each.topic: decoded(each.payload.replace(stamp, '"VERSION"')) for each in messages}


def retained(rig):
    kept = {each.topic: decoded(each.payload) for each in rig.messages if each.retained}
    apart = ("homeassistant/", "bus2mqtt/bridge/devices", "bus2mqtt/bridge/health")
    return {topic: kept[topic] for topic in sorted(kept) if not topic.startswith(apart)}


def unretained(rig):
    topics = sorted({each.topic for each in rig.messages if not each.retained})
    return {topic: [decoded(each.payload) for each in rig.by_topic[topic]] for topic in topics}


def outputs(rig):
    """Each change of a digital output, so that a pulse shows; an analog one's signal."""
    refs = (f"{name}/{each}" for name, device in rig.devices.items() for each in device.outputs)
    return {
        ref: rig.truth.values(ref) if isinstance(rig[ref], bool) else round(rig[ref], 3)
        for ref in refs
    }


def without_values(report):
    if isinstance(report, dict):
        return {key: without_values(value) for key, value in report.items()}
    return None


def channel_rows(text):
    """By topic and without padding, so that a new topic or a wider column is no change."""
    rows = {}
    for columns, stem, leaves in re.findall(r"^  (.+?) +(bus2mqtt/\S+/)\{?([\w,]+)", text, re.M):
        rows |= {stem + leaf: re.sub(" {2,}", " | ", columns) for leaf in leaves.split(",")}
    return rows


def version():
    return printed("--version").split()[-1]


def printed(*arguments):
    with redirect_stdout(io.StringIO()) as output, suppress(SystemExit):
        assert main([str(each) for each in arguments]) == 0
    return output.getvalue()

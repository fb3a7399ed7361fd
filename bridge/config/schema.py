"""Every key of the configuration, and what its value must be."""

import voluptuous as vol

from bridge.modules.channel import Kind
from bridge.modules.point import FORMATS
from bridge.protocol.modbus import Table
from bridge.spec import values
from bridge.spec.problems import Schema
from bridge.spec.values import anything, boolean, duration, integer, number, one_of, text, within

_interval = duration(0.001, 86400)
_scan = duration(0.001, 86400, usual=10)
_timeout = duration(0.01, 10)
_table = vol.All(one_of([table.name.lower() for table in Table]), lambda name: Table[name.upper()])

ROOT: Schema = {
    "mqtt": anything,
    "buses": values.items,
    "devices": values.items,
    "homeassistant": anything,
    "state_dir": text,
    "failsafe_after": duration(0.1),
}
MQTT: Schema = {
    "host": values.host,
    "port": within(integer, 1, 65535),
    "username": values.verbatim,
    "password": values.verbatim,
    "base_topic": values.topic,
    "tls": anything,
    "transport": one_of(["tcp", "websockets"]),
    "path": values.url_path,
}
TLS: Schema = {"ca_file": text, "cert_file": text, "key_file": text}
HOME_ASSISTANT: Schema = {
    "discovery": boolean,
    "prefix": values.topic,
    "events": one_of(["classic", "standard"]),
    "version": values.release,
}
FRAMING: Schema = {
    "baudrate": within(integer, 300, 921600),
    "parity": one_of(["none", "even", "odd"]),
    "stopbits": within(integer, 1, 2),
}
BUS: Schema = {
    "id": values.identifier,
    "port": values.port,
    **FRAMING,
    "timeout": _timeout,
    "gap": duration(0, 1),
    "rs485": boolean,
    "gateway": values.gateway,
    "host": values.host,
    "warm_up": duration(0, 30),
}
POLL: Schema = {"inputs": _scan, "analog": _interval, "outputs": _interval}
SCALE: Schema = {"min": number, "max": number}
BLOCK: Schema = {"table": _table, "register": integer, "count": within(integer, 1, 2000)}

_REGISTER_MAP: Schema = {
    "poll": anything,
    "timeout": _timeout,
    "channels": anything,
    "blocks": values.items,
    "write_multiple": boolean,
    "gap": duration(0, 5),
    "longest_read": within(integer, 1, Table.COIL.longest_read),
}
PROFILE: Schema = {"model": text, "maker": text, "stopbits": FRAMING["stopbits"], **_REGISTER_MAP}
DEVICE: Schema = {
    "id": values.identifier,
    "model": text,
    "address": within(integer, 0, 255),
    "name": text,
    "area": text,
    "bus": text,
    "protocol": one_of(["modbus", "ascii"]),
    "range": values.signal_range,
    "profile": text,
    **FRAMING,
    **_REGISTER_MAP,
}

# Where another maker's device keeps a channel.
POINT: Schema = {
    "table": _table,
    "register": integer,
    "format": one_of(FORMATS),
    "word_order": one_of(["big", "little"]),
    "byte_order": one_of(["big", "little"]),
    "count": within(integer, 1, Table.HOLDING.longest_read),
    "bit": within(integer, 0, 63),
    "bits": values.bits,
    "no_value": values.several,
    "factor": vol.All(number, vol.NotIn([0], msg="must not be 0")),
    "offset": number,
    "range": values.signal_range,
}
STATE: Schema = {key: POINT[key] for key in POINT if key not in ("range", "count")}
GENERIC: Schema = {
    **POINT,
    **dict.fromkeys(("write_on", "write_off", "read_on", "read_off"), values.signed_integer),
    "state": anything,
    "settle": duration(0, 60, usual=30),
}

_ANY: Schema = {
    "name": text,
    "type": text,
    "icon": values.icon,
    "device_class": text,
    "entity_id": values.entity_id,
    "entity_category": one_of(["config", "diagnostic"]),
    "poll": _interval,
}
_INPUT: Schema = {
    **_ANY,
    "invert": boolean,
    "poll": _scan,
    "debounce": duration(0, 3600, usual=15),
    "controls": values.several,
}
_OUTPUT: Schema = {**_ANY, "invert": boolean, "failsafe": text}
_SWITCH: Schema = {**_OUTPUT, "auto_off": duration(0.01), "restore": boolean}
_ANALOG: Schema = {**_OUTPUT, "min": number, "max": number, "restore": boolean}

# By kind and type, the default type first.
CHANNELS: dict[Kind, dict[str, Schema]] = {
    Kind.DI: {
        "binary_sensor": _INPUT,
        "button": {
            **_INPUT,
            "hold_time": duration(0.05, 60, usual=30),
            "double_time": duration(0, 10),
        },
    },
    Kind.AI: {
        "sensor": {
            **_ANY,
            "scale": anything,
            "unit": text,
            "precision": within(integer, 0, 9),
            "deadband": within(number, 0),
            "state_class": text,
            "options": values.options,
            "controls": values.several,
        }
    },
    Kind.DO: {
        "switch": _SWITCH,
        "light": _SWITCH,
        "valve": _SWITCH,
        "pulse": {**_OUTPUT, "duration": duration(0.01, 3600, usual=30)},
        "cover": {**_OUTPUT, "close": text, "travel_time": duration(0.1, 3600)},
    },
    Kind.AO: {
        "number": {**_ANALOG, "scale": anything, "unit": text},
        "light": {
            **_ANALOG,
            "gamma": within(number, 0.1, 10),
            "transition": duration(0, 86400, usual=99),
            "auto_off": duration(0.01),
            "relay": text,
        },
        "fan": {**_ANALOG, "relay": text},
        "valve": _ANALOG,
        "select": {**_ANY, "options": values.options, "restore": boolean, "failsafe": text},
    },
}

_CHANNEL_KEYS = [key for types in CHANNELS.values() for keys in types.values() for key in keys]
_SECTIONS = {
    "under a channel": _CHANNEL_KEYS,
    "under a channel of `model: modbus`": GENERIC,
    "under `tls`": TLS,
    "under `homeassistant`": HOME_ASSISTANT,
    "under `mqtt`": MQTT,
    "under a bus": BUS,
    "under a device": DEVICE,
    "at the start of a line": ROOT,
}
# For a key that has slipped into another section.
HOMES = {
    key: "it belongs {}; check its place and its indent".format(
        " or ".join(where for where, others in _SECTIONS.items() if key in others)
    )
    for keys in _SECTIONS.values()
    for key in keys
}

"""One channel's options."""

import math
from collections.abc import Mapping
from dataclasses import replace

import voluptuous as vol

from bridge.command import Command
from bridge.config import schema
from bridge.modules.channel import Channel, Kind
from bridge.modules.point import FORMATS
from bridge.modules.ranges import Range
from bridge.numbers import plain
from bridge.spec import values
from bridge.spec.device_classes import check_classes
from bridge.spec.model import ChannelConfig
from bridge.spec.nodes import Map, Node, Place
from bridge.spec.problems import Fields, Problems, Schema, quoted
from bridge.spec.suggestions import suggest

_POLL_KEYS = {Kind.DI: "inputs", Kind.AI: "analog", Kind.DO: "outputs", Kind.AO: "outputs"}
_HAS_UNIT = ("sensor", "number")
_FOR_NUMBERS = ("unit", "scale", "precision", "deadband", "state_class", "device_class", "controls")
_DERIVED = ("type", "scale", "failsafe", *schema.GENERIC)


def type_named(node: Node) -> str | None:
    name = node.find("type") if isinstance(node, Map) else None
    return name.strip().lower().replace(" ", "_") if isinstance(name, str) else None


def read_options(
    node: Node, kind: Kind, what: str, place: Place, problems: Problems, extra: Schema | None = None
) -> Fields | None:
    """None if the type is not one of this kind's."""
    types = schema.CHANNELS[kind]
    name = type_named(node) or next(iter(types))
    if name not in types:
        message = f"{what} is a {kind.name}, which cannot be a {quoted(name)}"
        place = getattr(node.find("type"), "place", place) if isinstance(node, Map) else place
        cure = f"write `format: {name}`" if name in FORMATS else suggest(name, types)
        problems.add(place, f"type: {message}; {cure}")
        return None
    hints = schema.HOMES | {
        key: f"that needs `type: {other}`" for other in reversed(types) for key in types[other]
    }
    fields = problems.section(node, {**types[name], **(extra or {})}, what, place, hints)
    fields["type"] = name
    return fields


def configure(
    device: str, channel: Channel, fields: Fields, polls: Mapping[str, float], problems: Problems
) -> ChannelConfig:
    scale = _scale(fields, channel, problems)
    if not fields.given("unit") and not scale and channel.range and fields["type"] in _HAS_UNIT:
        fields["unit"] = channel.range.unit or None
    if fields["type"] == "select" and channel.is_converter:
        fields.complain("type", "a select is for another maker's register; use a number here")
    elif fields.given("options") or channel.point.is_text:
        _check_words(fields, channel)
    else:
        check_classes(fields, fields["type"], fields.get("unit"))
    if fields["type"] == "cover":
        fields.require("close", "name the output that closes it, as in `close: do3`")
        fields.require("travel_time", "time one full run, and write it as in `travel_time: 25s`")
    fields.setdefault("name", channel.id.upper())
    fields.setdefault("poll", polls[_POLL_KEYS[channel.kind]])
    options = {key: value for key, value in fields.items() if key not in _DERIVED}
    config = ChannelConfig(device, channel, fields["type"], scale=scale, **options)
    if channel.kind is Kind.AI:
        config = _with_resolution(config, fields)
    if channel.kind is Kind.AO:
        config = _with_limits(config, fields)
    return replace(config, failsafe=_failsafe(config, fields)) if "failsafe" in fields else config


def _check_words(fields: Fields, channel: Channel) -> None:
    point = channel.point
    if fields.get("device_class", "").lower() == "enum" and not point.is_text:
        del fields["device_class"]  # which discovery adds by itself
    for key in filter(fields.given, fields.only(_FOR_NUMBERS)):
        fields.complain(key, "is for numbers, and this state is a word; remove it")
    if "options" not in fields:
        return
    has_range = fields.given("range") or (channel.range and fields["type"] != "select")
    if has_range or point.is_float or (point.factor, point.offset) != (1, 0):
        cure = "use them on another maker's register, with no float, `range`, `factor` or `offset`"
        fields.complain("options", f"they name whole raw numbers; {cure}")
        return
    lowest, highest = point.limits
    if strays := [code for code, _ in fields["options"] if not lowest <= code <= highest]:
        holds = f"it holds {plain(lowest)} to {plain(highest)}"
        fields.complain("options", f"it never reads {strays[0]}, as {holds}; check its `format`")


def _scale(fields: Fields, channel: Channel, problems: Problems) -> Range | None:
    if "scale" not in fields:
        return None
    ends = problems.section(fields.pop("scale"), schema.SCALE, "`scale`", fields.places["scale"])
    ends.require("min", "give the value at the bottom of the range")
    ends.require("max", "give the value at the top of the range")
    if not channel.range:
        fields.complain("scale", "maps a `range`, and there is none; use `factor` and `offset`")
    elif len(ends) == 2 and ends["min"] == ends["max"]:
        fields.complain("scale", "min and max must differ")
    elif len(ends) == 2:
        fields["scale"] = Range(ends["min"], ends["max"])
    return fields.get("scale")


def _with_resolution(config: ChannelConfig, fields: Fields) -> ChannelConfig:
    point, shown = config.channel.point, config.scale or config.channel.range
    if shown:
        deadband, precision = abs(shown.span) / 1000, math.ceil(4 - math.log10(abs(shown.span)))
    elif point.is_float:
        deadband, precision = 0, 3 + _decimals(point.factor)
    else:
        deadband, precision = 0, max(_decimals(point.factor), _decimals(point.offset))
    return replace(
        config,
        deadband=fields.get("deadband", deadband),
        precision=fields.get("precision", min(max(precision, 0), 9)),
    )


def _decimals(number: float) -> int:
    return len(plain(number).partition(".")[2])


def _with_limits(config: ChannelConfig, fields: Fields) -> ChannelConfig:
    signal = config.channel.range
    assert signal
    if config.type == "select":
        return replace(config, min=signal.low, max=signal.high)
    if config.type == "number":
        ends = config.scale or signal
        lowest, highest, unit = min(ends.low, ends.high), max(ends.low, ends.high), config.unit
    else:
        lowest, highest, unit = signal.off, signal.high, signal.unit
    config = replace(config, min=fields.get("min", lowest), max=fields.get("max", highest))
    if fields.is_wrong("scale"):
        return config
    span = f"{plain(lowest)} to {plain(highest)} {unit or ''}".strip()
    for key in ("min", "max"):
        if not lowest <= fields.get(key, lowest) <= highest:
            fields.complain(key, f"the output cannot give {plain(fields[key])}; choose from {span}")
            return config
    if config.min >= config.max:
        fields.complain("min", f"must be below the max of {plain(config.max)}")
    return config


def _failsafe(config: ChannelConfig, fields: Fields) -> Command | None:
    if config.type == "select":
        if config.options and config.code_of(fields["failsafe"]) is None:
            fields.complain("failsafe", suggest(fields["failsafe"], dict(config.options).values()))
        return Command(fields["failsafe"], said=fields["failsafe"], text="failsafe")
    word = {"TRUE": "ON", "FALSE": "OFF"}.get(word := fields["failsafe"].upper(), word)
    words: tuple[str, ...] = ("ON", "OFF")
    span = None
    if config.kind is Kind.DO:
        word = {"1": "ON", "0": "OFF"}.get(word, word)
    if config.type == "pulse":
        words = ("OFF",)
    elif config.type == "cover":
        words, span = ("OPEN", "CLOSE", "STOP"), (0.0, 100.0)
        word = "STOP" if fields["failsafe"].upper() in ("OFF", "FALSE") else fields["failsafe"]
    elif config.type == "number":
        words, span = (), (config.min, config.max)
    elif config.kind is Kind.AO:
        span = (0, 255 if config.type == "light" else 100)
    if word.upper() in words:
        return Command(word.upper(), text="failsafe")
    try:
        number = values.number(word)
    except vol.Invalid:
        number = math.nan
    if span and span[0] <= number <= span[1]:
        if config.type == "light":
            return Command("ON", brightness=math.ceil(number), text="failsafe")
        return Command(number=number, text="failsafe")
    choices = [*words, *([f"a number from {plain(span[0])} to {plain(span[1])}"] if span else [])]
    fields.complain("failsafe", f"for a {config.type}, write {' or '.join(choices)}")
    return None

"""The options of a channel whose signal stands for a quantity in the user's unit."""

from dataclasses import dataclass
from typing import Annotated

from bridge.modules.channel import Channel
from bridge.modules.ranges import Range
from bridge.numbers import plain
from bridge.spec import values
from bridge.spec.channel import ChannelConfig, Key
from bridge.spec.device_classes import UNITS, check_unit
from bridge.spec.problems import Fields

_MAPPING = values.Form("mapping", values.anything, ("min", "max"))


def _ends(scale: Range) -> dict[str, float]:
    return {"min": scale.low, "max": scale.high}


@dataclass(frozen=True)
class Scaled(ChannelConfig):
    device_classes = tuple(UNITS)

    scale: Annotated[
        Range | None, Key(_MAPPING, "The values at the ends of its range", listed_as=_ends)
    ] = None
    unit: Annotated[str | None, Key(values.text, "Such as °C")] = None

    @classmethod
    def check(cls, channel: Channel, fields: Fields) -> None:
        if "scale" in fields:
            _read_scale(channel, fields)
        if not fields.given("unit") and "scale" not in fields and channel.range:
            fields["unit"] = channel.range.unit or None
        super().check(channel, fields)
        if "device_class" in fields and not fields.is_wrong("unit", "scale"):
            check_unit(fields, fields["device_class"], fields.get("unit") or "")

    def spoken(self, signal: float) -> str:
        return f"{plain(round(self.shown(signal), 3))} {self.unit or ''}".strip()

    def shown(self, signal: float) -> float:
        """A signal in the user's unit."""
        return _mapped(signal, self.channel.range, self.scale)

    def signal(self, shown: float) -> float:
        return _mapped(shown, self.scale, self.channel.range)

    @property
    def meaning(self) -> str:
        return self.meaning_between(self.signal(0), self.signal(1))


def _read_scale(channel: Channel, fields: Fields) -> None:
    ends = fields.take_section("scale", {"min": values.number, "max": values.number})
    ends.require("min", "give the value at the bottom of the range")
    ends.require("max", "give the value at the top of the range")
    if not channel.range:
        fields.complain("scale", "maps a `range`, and there is none; use `factor` and `offset`")
    elif len(ends) == 2 and ends["min"] == ends["max"]:
        fields.complain("scale", "min and max must differ")
    elif len(ends) == 2:
        fields["scale"] = Range(ends["min"], ends["max"])


def _mapped(value: float, source: Range | None, target: Range | None) -> float:
    if not source or not target:
        return value
    return target.low + (value - source.low) / source.span * target.span

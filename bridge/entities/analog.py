"""The options of an analog output that is kept between limits."""

from dataclasses import dataclass, replace
from typing import Annotated

from bridge.entities.output import OutputConfig, Restore
from bridge.modules.channel import Channel, Kind
from bridge.modules.ranges import Range
from bridge.numbers import plain
from bridge.spec import values
from bridge.spec.channel import Invert, Key
from bridge.spec.problems import Fields


@dataclass(frozen=True)
class AnalogConfig(OutputConfig):
    kind = Kind.AO

    invert: Invert = False
    restore: Restore = False
    min: Annotated[float, Key(values.number, "The least that it gives")] = 0
    max: Annotated[float, Key(values.number, "The most that it gives")] = 0

    @classmethod
    def reach(cls, signal: Range, fields: Fields) -> Range:
        """What `min` and `max` may be, in the unit that they are given in."""
        return Range(signal.off, signal.high, unit=signal.unit)

    @classmethod
    def bottom_of_register(cls, fields: Fields) -> float:
        return 0

    @classmethod
    def check(cls, channel: Channel, fields: Fields) -> None:
        super().check(channel, fields)
        assert channel.range
        reach = cls.reach(channel.range, fields)
        fields.setdefault("min", reach.low)
        fields.setdefault("max", reach.high)
        if fields.is_wrong("scale"):
            return
        span = f"{plain(reach.low)} to {plain(reach.high)} {reach.unit}".strip()
        for key in ("min", "max"):
            if not reach.low <= fields[key] <= reach.high:
                cure = f"choose from {span}"
                fields.complain(key, f"the output cannot give {plain(fields[key])}; {cure}")
                return
        if fields["min"] >= fields["max"]:
            fields.complain("min", f"must be below the max of {plain(fields['max'])}")

    @classmethod
    def on_register(cls, channel: Channel, fields: Fields) -> Channel | None:
        if not (signal := channel.range or cls._range_between_limits(fields)):
            return None
        point, slack = channel.point, channel.step / 4
        lowest, highest = point.limits
        if signal.low < lowest - slack or signal.high > highest + slack:
            holds = f"{point.description} holds {plain(lowest)} to {plain(highest)}"
            fields.complain("max", f"{holds}; change min and max, or its `format` or `factor`")
        return replace(channel, range=signal)

    @classmethod
    def _range_between_limits(cls, fields: Fields) -> Range | None:
        fields.require("max", "give the highest value that may be written, or a `range`")
        if "max" not in fields:
            return None
        if (lowest := cls.bottom_of_register(fields)) >= fields["max"]:
            fields.complain("max", f"must be above {plain(lowest)}")
            return None
        return Range(lowest, fields["max"])

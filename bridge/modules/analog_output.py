"""The 12-bit analog outputs that the WJ31, WJ33 and YL31 share."""

from collections.abc import Collection
from functools import partial

from bridge.modules.ascii_driver import AsciiDriver
from bridge.modules.channel import Channel, Kind, Missing, Point, Readings, Value
from bridge.modules.driver import Read
from bridge.modules.ranges import Range
from bridge.protocol.ascii import AsciiRequest, DataFormat
from bridge.protocol.modbus import Table
from bridge.protocol.request import Dialog, Refused, ask

FULL_SCALE = 0xFFF


def analog_outputs(signal: Range, *, count: int, power_on: int) -> list[Channel]:
    # On ± ranges the codes are offset binary, though the sheets call them two's complement.
    step = (signal.high - signal.origin) / FULL_SCALE
    return [
        Channel(
            f"ao{n}",
            Kind.AO,
            Point(Table.HOLDING, n, factor=step, offset=signal.origin),
            signal,
            power_on + n,
            is_converter=True,
        )
        for n in range(count)
    ]


class AnalogOutputAscii(AsciiDriver):
    refuses_until_set = False

    def reads(self, wanted: Collection[str]) -> list[Read]:
        return [Read((each,), partial(self._read, self.channels[each])) for each in wanted]

    def write(self, channel: Channel, value: Value) -> Dialog[object]:
        return ask(self.set_request(str(channel.number), value))

    def set_request(self, target: str, value: Value) -> AsciiRequest:
        """`target` is a channel's digit or A for all, after an S for the power-on value."""
        return self.request(f"#AA{target}{self._encode(value)}", ">", 1)

    def _read(self, channel: Channel) -> Dialog[Readings]:
        if self.data_format is DataFormat.HEX:
            pattern, length = "0?([0-9A-F]{3})", 6
        else:
            pattern, length = rf"([+-]\d{{{self._whole_digits}}}\.\d{{{self._decimals}}})", 10
        try:
            request = self.request(f"$AAD{channel.number}", "!AA" + pattern, length)
            (data,) = yield from ask(request)
        except Refused:
            if not self.refuses_until_set:
                raise
            return {channel.id: Missing.UNKNOWN}
        return {channel.id: self._decode(data)}

    def _encode(self, value: Value) -> str:
        if self.data_format is DataFormat.HEX:
            return f"{self._any.point.encode(value)[0]:03X}"
        return f"{value / self._signal.high * self._printed_full_scale:+z07.{self._decimals}f}"

    def _decode(self, data: str) -> Value:
        if self.data_format is DataFormat.HEX:
            return self._any.point.decode([int(data, 16)])
        value = float(data) / self._printed_full_scale * self._signal.high
        return self._any.nearest(self.plausible(value, self._signal.origin, self._signal.high))

    @property
    def _any(self) -> Channel:
        return self.channels["ao0"]  # all of a module's outputs have one range

    @property
    def _signal(self) -> Range:
        assert self._any.range
        return self._any.range

    @property
    def _printed_full_scale(self) -> float:
        return 100 if self.data_format is DataFormat.PERCENT else self._signal.high

    @property
    def _whole_digits(self) -> int:
        return len(str(int(self._printed_full_scale)))

    @property
    def _decimals(self) -> int:
        return 5 - self._whole_digits

"""A module's terminals, their values, and where Modbus keeps them."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from bridge.modules.ranges import Range
from bridge.protocol.modbus import Table


class Kind(Enum):
    DI = "di"
    AI = "ai"
    DO = "do"
    AO = "ao"

    @property
    def is_output(self) -> bool:
        return self in (Kind.DO, Kind.AO)

    @cached_property
    def is_digital(self) -> bool:
        return self in (Kind.DI, Kind.DO)


class Missing(Enum):
    UNKNOWN = "unknown"  # the channel works but cannot tell its value
    UNAVAILABLE = "unavailable"  # the channel is disabled, or the module refuses to read it


# A bool on a digital channel; on an analog one, a number in the range's own unit.
Value = float
Readings = dict[str, Value | Missing]

FORMATS = {"uint16": "H", "int16": "h", "uint32": "I", "int32": "i", "float32": "f"}


@dataclass(frozen=True)
class Point:
    """A value's place in a Modbus table. The value is `raw × factor + offset`."""

    table: Table
    register: int
    format: str = "uint16"
    word_order: str = "big"
    bit: int | None = None
    factor: float = 1
    offset: float = 0

    @property
    def registers(self) -> range:
        return range(self.register, self.register + struct.calcsize(self._layout) // 2)

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and highest value that fits."""
        bits = 16 * len(self.registers)
        if self.format == "float32":
            ends = (-3.4e38, 3.4e38)
        elif self.format.startswith("int"):
            ends = (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
        else:
            ends = (0, 2**bits - 1)
        low, high = sorted(end * self.factor + self.offset for end in ends)
        return low, high

    def decode(self, words: Sequence[int]) -> float:
        data = struct.pack(f">{len(words)}H", *self._ordered(words))
        raw: float = struct.unpack(self._layout, data)[0]
        if self.bit is not None:
            return int(raw) >> self.bit & 1
        return raw * self.factor + self.offset

    def encode(self, value: float) -> tuple[int, ...]:
        raw = (value - self.offset) / self.factor
        data = struct.pack(self._layout, raw if self.format == "float32" else round(raw))
        return self._ordered(struct.unpack(f">{len(data) // 2}H", data))

    def with_bit(self, words: Sequence[int], on: bool) -> tuple[int, ...]:
        """These words with only this point's bit changed."""
        word, bit = divmod(self.bit or 0, 16)
        changed = list(self._ordered(words))
        changed[-1 - word] = changed[-1 - word] & ~(1 << bit) | on << bit
        return self._ordered(changed)

    @property
    def _layout(self) -> str:
        return ">" + FORMATS[self.format]

    def _ordered(self, words: Sequence[int]) -> tuple[int, ...]:
        return tuple(words if self.word_order == "big" else reversed(words))


@dataclass(frozen=True)
class Channel:
    id: str
    kind: Kind
    point: Point
    range: Range | None = None
    power_on_register: int | None = None
    is_converter: bool = False  # a signal, which a module may round to the next code

    @property
    def number(self) -> int:
        """The 3 of `do3`."""
        return int(self.id[2:])

    @property
    def step(self) -> float:
        """The smallest change the channel can show."""
        if self.point.format != "float32":
            return abs(self.point.factor)
        return 1e-6 * (self.range.span if self.range else abs(self.point.factor))

    @property
    def tolerance(self) -> float:
        """How far apart two values may be and count as one. A plain register is exact."""
        if self.point.format == "float32" and self.range:
            return 2**-23 * max(abs(self.range.low), abs(self.range.high))
        return self.step * (1.5 if self.is_converter else 1e-6)

    def same(self, one: Value, other: Value) -> bool:
        return abs(one - other) <= self.tolerance

    def decode(self, words: Sequence[int]) -> Value | Missing:
        if self.point.table.holds_bits:
            return bool(words[0])
        value = self.point.decode(words)
        if not math.isfinite(value):
            return Missing.UNKNOWN
        return bool(value) if self.kind.is_digital else value

    def nearest(self, value: Value) -> Value:
        """The value that the output takes when it is asked for this one."""
        return value if self.kind.is_digital else self.point.decode(self.point.encode(value))

    def within(self, value: Value, low: float, high: float) -> Value:
        """The value itself, unless a coarse register would round it across a limit."""
        nearest = self.nearest(value)
        if nearest > high + self.tolerance:
            return nearest - self.step
        return nearest + self.step if nearest < low - self.tolerance else value


def coils(kind: Kind, count: int, first: int, power_on: int | None = None) -> list[Channel]:
    return [
        Channel(
            f"{kind.value}{n}",
            kind,
            Point(Table.COIL, first + n),
            power_on_register=None if power_on is None else power_on + n,
        )
        for n in range(count)
    ]

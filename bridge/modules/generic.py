"""Other makers' Modbus devices, whose channels the user declares."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from bridge.modules.channel import Channel, Value
from bridge.modules.driver import Model, Read
from bridge.modules.modbus_driver import ModbusDriver
from bridge.protocol import modbus
from bridge.protocol.modbus import Table
from bridge.protocol.request import Dialog, Refused, ask, ask_twice


@dataclass(frozen=True)
class Block:
    """Registers that the device lets be read only as a whole."""

    table: Table
    registers: range

    def holds(self, channel: Channel) -> bool:
        point = channel.point
        return point.table is self.table and all(n in self.registers for n in point.registers)


class GenericDriver(ModbusDriver):
    def __init__(
        self,
        model: Model,
        address: int,
        channels: Mapping[str, Channel],
        *,
        blocks: Sequence[Block],
        write_multiple: bool,
    ) -> None:
        super().__init__(model, address, channels)
        self.blocks = blocks
        self.write_multiple = write_multiple
        self._probes = self.reads(channels)

    def identify(self, searching: bool) -> Dialog[None]:
        """It has no name to check, so any answer will do."""
        self._probes.append(self._probes.pop(0))  # in turn, in case it ignores one of them
        with suppress(Refused):
            yield from self._probes[-1].run()

    def reads(self, wanted: Collection[str]) -> list[Read]:
        reads = []
        loose = [self.channels[each] for each in wanted]
        for block in self.blocks:
            if any(map(block.holds, loose)):
                reads.append(self.read_of(block.table, block.registers))
                loose = [channel for channel in loose if not block.holds(channel)]
        for read in super().reads([channel.id for channel in loose]):
            points = [channel.point for channel in loose if channel.id in read.channels]
            places = dict.fromkeys((point.table, point.registers) for point in points)
            parts = tuple(self.read_of(*place) for place in places)
            reads.append(replace(read, parts=() if parts[0].size == read.size else parts))
        return reads

    def write(self, channel: Channel, value: Value) -> Dialog[object]:
        point = channel.point
        words = point.encode(value, (yield from self._present_words(channel)) if point.bits else ())
        if len(words) == 1 and not self.write_multiple:
            try:
                single = modbus.write_single(self.address, point.table, point.register, words[0])
                return (yield from ask(single))
            except Refused as refusal:
                if refusal.code != modbus.ILLEGAL_FUNCTION:
                    raise
        yield from ask(modbus.write_multiple(self.address, point.table, point.register, words))
        self.write_multiple |= len(words) == 1
        return None

    def _present_words(self, channel: Channel) -> Dialog[Sequence[int]]:
        """Read twice: a late reply taken for this register would switch its other bits."""
        point = channel.point
        span = next((each.registers for each in self.blocks if each.holds(channel)), None)
        span = span or point.registers
        words = yield from ask_twice(modbus.read(self.address, point.table, span.start, len(span)))
        return [words[register - span.start] for register in point.registers]


def generic_model(
    name: str,
    maker: str,
    channels: Sequence[Channel],
    blocks: Sequence[Block] = (),
    write_multiple: bool = False,
) -> Model:
    driver = partial(GenericDriver, blocks=blocks, write_multiple=write_multiple)
    return Model(name, maker, lambda _: channels, {"modbus": driver}, baudrates=())

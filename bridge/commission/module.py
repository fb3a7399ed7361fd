"""One module in a person's hands."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, TypeVar

from bridge.commission.detection import Found, detect
from bridge.commission.link import Link
from bridge.errors import Failure, UsageError
from bridge.modules.ascii_driver import AsciiDriver
from bridge.modules.channel import Channel
from bridge.modules.driver import Driver, Model
from bridge.modules.ranges import PERCENT, Range
from bridge.protocol import modbus
from bridge.protocol.modbus import Table
from bridge.protocol.request import Request, ask

T = TypeVar("T")

WHAT_TO_CHECK = (
    "Check that the devices have power, that A (DATA+) and B (DATA-) are not swapped, and that "
    "this is the adapter's port and no other program's"
)


class Person(Protocol):
    def tell(self, message: str) -> None: ...

    def ask(self, question: str) -> str:
        """Raises Failure if there will be no answer."""

    def confirm(self, plan: str) -> None:
        """Before anything is written to EEPROM. Raises unless the answer is yes."""


def locate(
    link: Link,
    address: int,
    baudrates: list[int],
    look: Callable[[Link, int], Found | None] = detect,
) -> Found:
    for baudrate in baudrates:
        link.tune(baudrate)
        if found := look(link, address):
            if found.clash:
                raise Failure(f"{found}; connect them one at a time")
            link.timeout = found.timeout or link.timeout
            return found
    tried = f"{baudrates[0]} baud" if len(baudrates) == 1 else "any baud rate"
    init = ". Powered up in INIT, a module answers at address 0 and 9600 baud" * (look is detect)
    raise Failure(
        f"nothing answers at address {address} and {tried}. {WHAT_TO_CHECK}. "
        f"Another maker's device may need --parity, --stopbits or a longer --timeout{init}"
    )


@dataclass(frozen=True)
class Module:
    link: Link
    person: Person
    found: Found
    model: Model
    signal: Range | None = None
    preferred: str | None = None  # the protocol, where both have a command

    def __str__(self) -> str:
        where = "in INIT" if self.found.in_init else f"at address {self.found.address}"
        return f"the {self.model.name} {where}"

    def refound(self, found: Found) -> "Module":
        return replace(self, found=found)

    def protocol(self, best: str = "modbus") -> str:
        choices = (self.preferred, best, *self.found.protocols)
        return next(each for each in choices if each and each in self.found.protocols)

    @property
    def driver(self) -> Driver:
        return self.ascii if self.protocol() == "ascii" else self._modbus

    @cached_property
    def ascii(self) -> AsciiDriver:
        if not self.found.settings:
            raise Failure(f"this takes the ASCII protocol, in which {self} does not answer here")
        driver = self.model.driver("ascii", self.found.address, self.signal or PERCENT)
        assert isinstance(driver, AsciiDriver)
        driver.checked = self.found.checksum
        self.link.run(driver.identify(searching=False))
        return driver

    @cached_property
    def _modbus(self) -> Driver:
        driver = self.model.driver("modbus", self._modbus_address, self.signal or PERCENT)
        self.link.run(driver.identify(searching=False))
        return driver

    @property
    def _modbus_address(self) -> int:
        if not self.found.modbus_address:
            raise Failure(f"this takes Modbus, in which {self} does not answer; give it an address")
        return self.found.modbus_address

    @cached_property
    def channels(self) -> dict[str, Channel]:
        return {each.id: each for each in self.model.channels(self.signal or PERCENT)}

    def choose(self, names: str, among: list[Channel]) -> list[Channel]:
        """One, several with commas between, or `all` of the first one's kind."""
        if names.lower() == "all":
            return [each for each in among if each.kind is among[0].kind]
        by_id = {each.id.lower(): each for each in among}
        wanted = list(dict.fromkeys(re.split(r"\s*,\s*", names.strip().lower())))
        if unknown := [name for name in wanted if name not in by_id]:
            raise UsageError(f"{unknown[0]} will not do here; choose from {', '.join(by_id)}")
        return [by_id[name] for name in wanted]

    def lacks_range(self, channel: Channel) -> bool:
        return not self.signal and channel.range is PERCENT

    def require_range(self, channel: Channel) -> Range:
        if self.lacks_range(channel) or not channel.range:
            raise UsageError("a range cannot be read; give the one on the label, as in --range U2")
        return channel.range

    def require_model(self, model: Model) -> None:
        if self.model is not model:
            raise UsageError(f"only a {model.name} has that, and this is a {self.model.name}")

    def send(self, request: Request[T]) -> T:
        return self.link.run(ask(request))

    def command(self, command: str, reply: str = "!AA") -> tuple[str, ...]:
        return self.send(self.ascii.request(command, reply, 90))

    def read(self, register: int, count: int = 1, table: Table = Table.HOLDING) -> tuple[int, ...]:
        return self.send(modbus.read(self._modbus_address, table, register, count))

    def write(self, register: int, word: int, table: Table = Table.HOLDING) -> None:
        self.send(modbus.write_single(self._modbus_address, table, register, word))

    def store(self, register: int, word: int, table: Table = Table.HOLDING) -> None:
        """An EEPROM wears, so only if it differs; and verified."""
        if self.read(register, table=table) != (word,):
            self.write(register, word, table)
            self.verify(self.read(register, table=table) == (word,))

    def verify(self, as_expected: bool) -> None:
        if not as_expected:
            raise Failure(f"{self} did not keep the new value; `info` shows what it has")

"""A dialog that somebody has asked for, which only reads."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from bridge.bus.peer import Peer
from bridge.protocol.request import Dialog, ExchangeError, Request

T = TypeVar("T")


class Abandoned(Exception):
    """The errand cannot go on, whatever its device might have said."""


@dataclass(eq=False)
class Errand(Generic[T]):
    """It keeps no station, since a reload may replace that between two of its requests."""

    dialog: Dialog[T]
    tell: Callable[[T | ExchangeError | Abandoned], None]  # once, and on any thread
    address: int
    device: str | None = None  # spoken to in its own settings; a stranger, in the bus's
    request: Request[Any] = field(init=False)  # the next to be sent
    stranger: Peer | None = field(init=False, default=None)
    waits_since: float = field(init=False, default=0)
    has_heard_ascii: bool = field(init=False, default=False)

    def __post_init__(self) -> None:
        self.request = next(self.dialog)

    def goes_on_after(self, answer: object) -> bool:
        try:
            if isinstance(answer, ExchangeError):
                self.request = self.dialog.throw(answer)
            else:
                self.request = self.dialog.send(answer)
        except StopIteration as end:
            self.tell(end.value)
        except ExchangeError as error:
            self.tell(error)
        else:
            return True
        return False

"""What both protocols have in common: a request, its failures, and dialogs made of requests."""

from collections.abc import Generator
from typing import Any, Protocol, TypeVar

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class ExchangeError(Exception):
    """A request did not get the answer it needed."""

    was_preparing = False  # for a write, which was therefore not sent


class NoReply(ExchangeError):
    """Nothing came in time. The reply may be lost, or it may still come."""


class Unreachable(NoReply):
    """A gateway says that it could not reach the device."""


class BadFrame(ExchangeError):
    """Something came that cannot be believed. The real reply may still come."""


class Refused(ExchangeError):
    """The module understood and said no."""

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        self.code = code

    @property
    def is_definite(self) -> bool:
        """The request itself is wrong: its function, its address or its value."""
        return self.code in (1, 2, 3)


class Busy(Refused):
    """Not now; it is to be asked again."""


class Accepted(Busy):
    """A write has been taken on, and needs time. Only a read can tell when it is done."""


class Malfunction(Refused):
    """Nothing is wrong with the request, but the device failed at it."""


class Request(Protocol[T_co]):
    """A frame to send, which can pick its own reply out of whatever the line delivers."""

    @property
    def frame(self) -> bytes: ...

    @property
    def reply_size(self) -> int:
        """The usual length of the reply, in bytes."""

    def find(self, received: bytes) -> slice | None:
        """Where a whole, sound reply to this request lies; None while there is none."""

    def decode(self, reply: bytes) -> T_co:
        """The meaning of what `find` found. Raises Refused or Unreachable."""


# A dialog yields requests and is sent their answers; an ExchangeError is thrown into it.
Dialog = Generator[Request[Any], Any, T]


def ask(request: Request[T]) -> Dialog[T]:
    answer: T = yield request
    return answer


def preparing(dialog: Dialog[T]) -> Dialog[T]:
    try:
        return (yield from dialog)
    except ExchangeError as error:
        error.was_preparing = True
        raise


def ask_twice(request: Request[T]) -> Dialog[T]:
    """For an answer that must not be wrong, where the frame cannot vouch for it."""
    first = yield from ask(request)
    if first != (yield from ask(request)):
        raise BadFrame(f"two replies to {show(request.frame)} disagree")
    return first


def ask_if_able(request: Request[T]) -> Dialog[T | None]:
    """None if the module lacks the command. That takes two silences: one may be a lost reply."""
    for _ in range(2):
        try:
            return (yield from ask(request))
        except Refused:
            break
        except NoReply:
            continue
    return None


def show(data: bytes) -> str:
    """A frame as the datasheets print it."""
    text = data.decode("latin-1")
    if text.endswith("\r") and text.isascii() and text[:-1].isprintable():
        return text[:-1]
    return data.hex(" ").upper()

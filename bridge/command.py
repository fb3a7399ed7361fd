"""What somebody asks of an output, whether by MQTT, a wall switch or a failsafe."""

import json
import math
import re
from dataclasses import dataclass
from decimal import Decimal

LARGEST_PAYLOAD = 1024
_LONGEST_TRANSITION = 24 * 3600
_QUOTED_LENGTH = 60
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_DIGITS: dict[float | None, str] = {1: "ON", 0: "OFF"}
_SYNONYMS = {"TRUE": "ON", "FALSE": "OFF"}


class Rejected(Exception):
    """A command that changes nothing, and why."""


def expected(*choices: str) -> Rejected:
    return Rejected(f"expected {', '.join(choices[:-1])} or {choices[-1]}")


@dataclass(frozen=True)
class Command:
    word: str | None = None  # in upper case
    number: float | None = None
    brightness: int | None = None
    transition: float | None = None
    text: str = ""  # the start of the payload, for error reports

    @property
    def digital_word(self) -> str | None:
        """The word, with 1 and 0 as ON and OFF."""
        return self.word or _DIGITS.get(self.number)

    @property
    def quoted(self) -> str:
        return self.text or self.word or ""


def parse(payload: bytes) -> Command:
    if len(payload) > LARGEST_PAYLOAD:
        raise Rejected(f"the payload is longer than {LARGEST_PAYLOAD} bytes")
    try:
        text = payload.decode().strip()
    except UnicodeDecodeError:
        raise Rejected("the payload is not text") from None
    if not text:
        raise Rejected("the payload is empty")
    if not text.startswith(("{", '"')):
        return Command(*_word_or_number(text), text=quote(payload))
    try:
        fields = json.loads(text, parse_int=float, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        raise Rejected("the payload is not valid JSON") from None
    if isinstance(fields, str):
        fields = {"state": fields}
    values = [_word_or_number(fields[key]) for key in ("state", "value") if key in fields]
    if len(values) > 1 or not (values or "brightness" in fields):
        raise Rejected('the JSON needs either "state" or "value"')
    word, number = values[0] if values else (None, None)
    brightness = _option(fields, "brightness", 255)
    return Command(
        word,
        number,
        None if brightness is None else max(round(brightness), int(brightness > 0)),
        _option(fields, "transition", _LONGEST_TRANSITION),
        quote(payload),
    )


def quote(payload: bytes) -> str:
    """The start of a payload, safe to log."""
    return printable(payload[: 4 * _QUOTED_LENGTH].decode(errors="replace"))


def printable(text: str) -> str:
    start = "".join(each if each.isprintable() else "�" for each in text[:_QUOTED_LENGTH])
    return start + ("…" if len(text) > _QUOTED_LENGTH else "")


def plain(number: float) -> str:
    """A number as people write it: no exponent, no trailing zeros, no negative zero."""
    return format(Decimal(f"{number:.12g}"), "zf")


def _word_or_number(value: object) -> tuple[str | None, float | None]:
    if isinstance(value, bool):
        return "ON" if value else "OFF", None
    if isinstance(value, str):
        if not _NUMBER.fullmatch(value):
            word = value.upper() if value.isascii() and value else "?"
            return _SYNONYMS.get(word, word), None
        value = float(value)
    if not isinstance(value, float) or not math.isfinite(value):
        raise Rejected("the value is neither a word nor a finite number")
    return None, value


def _option(fields: dict[str, object], key: str, highest: float) -> float | None:
    if key not in fields:
        return None
    value = fields[key]
    if not isinstance(value, float) or not 0 <= value <= highest:
        raise Rejected(f'"{key}" must be a number from 0 to {highest}')
    return value


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(dict(pairs)) < len(pairs):
        raise Rejected("the JSON repeats a key")
    return dict(pairs)

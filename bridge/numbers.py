"""Numbers as people write them, in the file and in commands alike."""

import re
from decimal import Decimal

NUMBER = r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"


class AmbiguousComma(ValueError):
    def about(self, quoted: str) -> str:
        cure = "use a point, or leave it out"
        return f"the comma in {quoted} could mark decimals or thousands; {cure}"


def read(text: str) -> float | None:
    """None if it is no number. Raises AmbiguousComma."""
    digits = text.strip().replace("−", "-").lower()
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", digits):
        raise AmbiguousComma
    return float(digits.replace(",", ".")) if re.fullmatch(NUMBER, digits) else None


def plain(number: float) -> str:
    """No exponent, no trailing zeros, no negative zero."""
    return format(Decimal(f"{number:.12g}"), "zf")

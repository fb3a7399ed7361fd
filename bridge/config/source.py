"""A file's text, however an editor saved it."""

import codecs
import re
from pathlib import Path

from bridge.spec.nodes import Place
from bridge.spec.problems import Problems

LARGEST_FILE = 1_000_000


def read_text(path: Path, problems: Problems, named_at: Place | None = None) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        suspect = "who may read it" if isinstance(error, PermissionError) else "its path"
        message = f"{path} cannot be read ({cause}); check {suspect}"
        raise problems.fatal(named_at or Place(str(path)), message) from None
    if len(data) > LARGEST_FILE:
        message = f"the file is larger than {LARGEST_FILE:,} bytes; is it the right one?"
        raise problems.fatal(Place(str(path)), message)
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        place = Place(str(path), data.count(b"\n", 0, error.start) + 1)
        message = "this is not UTF-8, but a legacy code page such as Windows-1252 or GBK"
        raise problems.fatal(place, f"{message}; save the file as UTF-8") from None
    return text


def with_plain_line_ends(text: str) -> str:
    return re.sub(r"\r\n?", "\n", text)


def encoding_of(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def with_plain_spaces(text: str, file: str, problems: Problems) -> str:
    """Text pasted from a web page has no-break spaces, and PyYAML takes a tab almost nowhere."""
    lines = []
    depth = 0
    for number, line in enumerate(text.split("\n"), 1):
        content = line.strip(" \t\xa0")
        indent = line[: line.index(content)].replace("\xa0", " ") if content else ""
        content = re.sub("^```", "#", content)  # a Markdown fence that was pasted along
        if content.startswith("#"):
            indent = ""
        elif "\t" in indent:
            problems.add(Place(file, number), "a tab indents this line; use spaces")
            indent = " " * depth  # the likeliest intent, so that the rest can be checked too
        elif content:
            depth = len(indent) + 2 * (content.startswith("- ") or content.endswith(":"))
        separators = r"(?:(?<=[:,])|(?<=^-))[\t\xa0][ \t\xa0]*|(?<!\s)[ \t]*\t[ \t]*(?=#)"
        lines.append(indent + re.sub(separators, " ", content))
    return "\n".join(lines)

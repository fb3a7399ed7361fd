"""YAML's errors in plain words. PyYAML's own quote the line, which may hold a password."""

import re

import yaml

_QUOTES = "put quotes round a value with : # * @ % { or [ in it"
_STARTS_AN_ENTRY = re.compile(r" *(- |-$|[\w<-]+ *:( |$))")


def explain(error: yaml.MarkedYAMLError, text: str) -> tuple[int, str]:
    """The line to look at, and what to do there."""
    context, mark = error.context or "", error.problem_mark or error.context_mark
    # Not by its line numbers: PyYAML also ends a line at U+2028, which an editor does not show.
    line, column = (text.count("\n", 0, mark.index), mark.column) if mark else (0, 0)
    began = text.count("\n", 0, error.context_mark.index) if error.context_mark else line
    content = text.split("\n")[line]
    entry = _STARTS_AN_ENTRY.match(content)
    if "escape" in (error.problem or ""):
        return line + 1, "a backslash escape is not valid; use 'single quotes'"
    if "quoted" in context:
        return began + 1, "a quote opens here and never closes; close it"
    if "simple key" in context:
        return began + 1, "this is no `key: value` pair; put a colon and a space after the key"
    if "flow" in context:
        return began + 1, f"a bracket is not closed, or a comma is missing; else {_QUOTES}"
    if entry and column < entry.end():
        if error.context_mark is None:
            cure = "line it up with the key above, or end that one with its colon"
            return line + 1, f"this line is indented under one that has a value already; {cure}"
        cure = "line up keys that belong together, and the dashes of a list"
        return line + 1, f"the indent of this line does not fit those above it; {cure}"
    return line + 1, f"this is not YAML; {_QUOTES}"

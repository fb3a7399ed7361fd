"""Where a text holds passwords. In doubt it finds too much, which a save puts back unharmed."""

import re
from collections.abc import Iterator

from bridge.editing.layout import NotYaml, Part, lay_out, line_end, line_start
from bridge.editing.tree import Reference

Span = tuple[int, int]

_WORD = r"pass?w(?:or)?[dt]"  # a misspelt key still holds the password
_KEY = re.compile(
    rf"(?im){_WORD}[\"']?[^\S\n]*[:=]"
    rf"|(?:^|(?<=[{{,]))[^\S\n]*{_WORD}(?=[^\S\n]+[^\s:=])"  # its colon forgotten
    r"|\b(?:pass|pwd):(?=[^\S\n]+[^\s{])"
)
_LEAD = re.compile(r"[^\S\n]*(?:(?:&[\w-]+|!!str)[^\S\n]+|&[\w-]+(?=\n))*")
_QUOTED = re.compile(r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^']|'')*')(?=\s*$|\s+#|\s*[,}])""")
_END_IN_BLOCK = re.compile(r"\s+#|\s*$")
_END_IN_FLOW = re.compile(r",\s*[\w-]+:\s|\s*}[\s,}\]]*(?:$|\s#|[\w-]+:\s)|\s+#|,?\s*$")
_ENTRY = re.compile(r"- |[\w<-]+:(?:\s|$)")
_CUT_OFF = re.compile(r"(?:,[^\s,:{}\[\]]+(?=\s*[,}]))*")  # in braces, a comma ends a value
_IN_URL = re.compile(r"://[^\s:/@]*:([^\s/]+)@")


def password_spans(text: str) -> list[Span]:
    """By its structure as far as it has one, and by its looks in comments and broken text."""
    try:
        root = lay_out(text)
    except NotYaml:
        root = None
    parts = root.walk() if root else []
    spans, understood = [], [(part.body, part.end) for part in parts if part.style in ('"', "'")]
    for entry in (entry for part in parts for entry in part.entries):
        if entry.key and re.search(rf"(?i){_WORD}$", entry.name):
            part = entry.part.target or entry.part
            if _is_harmless(part):
                understood.append((entry.key.start, entry.key.end))
            elif _is_read_whole(part):
                understood.append((entry.key.start, entry.key.end))
                rest = _CUT_OFF.match(text, part.end)
                assert rest
                spans.append((part.body, rest.end()))
    for key in _KEY.finditer(text):
        if not any(start <= key.start() < end for start, end in understood):
            spans += _value_after(text, key.start(), key.end())
    return joined([*spans, *(url.span(1) for url in _IN_URL.finditer(text))])


def joined(spans: list[Span]) -> list[Span]:
    """In order, and with no overlaps."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start < result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        elif start < end:
            result.append((start, end))
    return result


def _is_harmless(part: Part) -> bool:
    if isinstance(part.value, dict):  # a meter may have a channel of that name
        return not part.value or any(part.value.values())
    is_null = part.value is None and part.body < part.end
    return is_null or part.value == "" or isinstance(part.value, Reference)


def _is_read_whole(part: Part) -> bool:
    """Unlike a password that starts with ! & or #, which YAML takes for something else."""
    return part.value is not None and (not part.tag or part.tag.startswith("tag:yaml.org"))


def _value_after(text: str, key: int, index: int, follow: bool = True) -> Iterator[Span]:
    lead = _LEAD.match(text, index)
    assert lead
    start, before = lead.end(), text[line_start(text, key) : key]
    rest = text[start : line_end(text, start)]
    if re.match(r"!(secret|env)\s", rest):
        return
    if follow and (alias := re.match(r"\*([\w-]+)", rest)):
        anchors = list(re.finditer(rf"&{alias[1]}(?![\w-])", text))
        for anchor in anchors:
            yield from _value_after(text, anchor.start(), anchor.end(), follow=False)
        if anchors:
            return
    if quoted := _QUOTED.match(rest):
        yield start, start + quoted.end()
        return
    is_open = rest.startswith(("'", '"', "|", ">"))
    is_in_flow = before.count("{") > before.count("}") or rest.rstrip().endswith(",")
    end = (_END_IN_FLOW if is_in_flow and not is_open else _END_IN_BLOCK).search(rest)
    assert end
    below = list(_lines_below(text, key, is_open))
    if not rest and not below:
        yield index + len(lead[0]) - len(lead[0].lstrip()), start  # what looks like an anchor
    elif not re.match(r"#\s|[|>][-+\d]*\s*$", rest):
        yield start, start + (len(rest.rstrip()) if is_open else end.start())
    yield from below


def _lines_below(text: str, key: int, is_open: bool) -> Iterator[Span]:
    """Those that may go on with a value: indented deeper, and in a comment if its key is."""
    first = text[line_start(text, key) : key]
    is_comment, indent = "#" in first, _margin(first)
    end = line_end(text, key)
    while end < len(text):
        start, end = end + 1, line_end(text, end + 1)
        line = text[start:end].rstrip()
        margin = _margin(line) if is_comment else len(line) - len(line.lstrip())
        if not line or (line[margin:].startswith("#") and not is_open):
            continue
        if is_comment != ("#" in line[:margin]) or margin <= indent:
            return
        if not is_open and _ENTRY.match(line, margin):
            return
        if not re.match(r"!(secret|env)\s", line[margin:]):
            yield start + margin, start + len(line)


def _margin(line: str) -> int:
    return len(line) - len(line.lstrip(" \t\xa0#"))

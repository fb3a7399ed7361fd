"""The smallest changes to a text that replace, add or remove one entry."""

import re

from bridge.editing import wording
from bridge.editing.layout import Entry, Part, column, line_end, line_start, next_word
from bridge.editing.tree import Value


def splice(text: str, start: int, end: int, words: str) -> str:
    return text[:start] + words + text[end:]


def replace_words(text: str, part: Part, value: Value) -> str:
    """For a part that is written, and not as a block."""
    start = part.start if part.tag else part.body
    anchor = f"&{part.anchor} " if part.anchor and part.tag else ""
    words = wording.inline(value, None if part.tag else part.style)
    return splice(text, start, part.end, anchor + words)


def replace(text: str, parent: Part, entry: Entry, value: Value, depth: int) -> str:
    part = entry.part
    as_block = parent.is_block and wording.suits_block(value, depth)
    if part.body < part.end and not part.is_block and not as_block:
        return replace_words(text, part, value)
    # All after the colon or the dash is written anew, but for a comment on that line.
    start = entry.key.end if entry.key else entry.start + parent.is_block
    comment = re.compile(r"[ \t]+#.*").search(text, start, line_end(text, start))
    lead = (":" if entry.key else "") + (f" &{part.anchor}" if part.anchor else "")
    is_comment_inside = comment and comment.start() < part.body
    kept = comment[0] if comment and is_comment_inside else ""
    if not as_block:
        words = f"{lead} {wording.inline(value)}"
        return splice(text, start, part.end, words + kept * parent.is_block)
    end = line_end(text, part.end)
    lines = wording.block(value, column(text, entry.start) + 2, depth)
    return splice(text, start, end, lead + (kept or text[part.end : end]) + lines)


def append(text: str, parent: Part, key: str | None, value: Value, depth: int) -> str:
    words = wording.inline(value) if key is None else wording.pair(key, value)
    if not parent.entries:
        return splice(text, parent.body + 1, parent.body + 1, words)
    last = parent.entries[-1].part
    if not parent.is_block:
        return splice(text, last.end, last.end, f", {words}")
    indent = column(text, parent.entries[0].start)
    if key is None and not last.is_block:
        words = f"- {words}"  # like the one above it
    else:
        words = wording.block_entry(key, value, indent, depth)
    # Comments that are indented deeper belong to the last entry.
    rest = re.compile(rf".*(\n {{{indent + 1},}}#.*)*").match(text, last.end)
    assert rest
    return splice(text, rest.end(), rest.end(), "\n" + " " * indent + words)


def remove(text: str, parent: Part, entry: Entry) -> str:
    """With the comment at the end of its line. Those above it may be about others, and stay."""
    start, end = entry.start, entry.part.end
    if parent.is_block:
        end = line_end(text, end)
        if text[line_start(text, start) : start].strip():  # the next key moves up to the dash
            return text[:start] + text[end:].lstrip()
        return splice(text, line_start(text, start), end + 1, "")
    if text[comma := next_word(text, end)] == ",":
        return text[:start] + text[end:comma].strip(" ") + text[comma + 1 :].lstrip(" ")
    return re.sub(r", *\Z", "", text[:start]) + text[end:]


def spell_out_merge(text: str, parent: Part, merge: Entry) -> str:
    """Writes what a `<<` brings in its place."""
    pairs = [
        wording.pair(key, part.value)
        for key, part in parent.members.items()
        if not parent.entry(key)
    ]
    if not pairs:
        return remove(text, parent, merge)
    between = "\n" + " " * column(text, merge.start) if parent.is_block else ", "
    return splice(text, merge.start, merge.part.end, between.join(pairs))


def unshare(text: str, alias: Part) -> str:
    """Makes an alias something that can be changed on its own."""
    is_map = isinstance(alias.value, dict)
    words = f"{{<<: {text[alias.start : alias.end]}}}" if is_map else wording.inline(alias.value)
    return splice(text, alias.start, alias.end, words)


def hand_over_anchor(text: str, part: Part) -> str:
    """Its first alias becomes a copy and takes the anchor, so that all aliases keep their value."""
    heir = part.aliases[0]
    text = splice(text, heir.start, heir.end, f"&{part.anchor} {wording.inline(part.value)}")
    start = text.index(f"&{part.anchor}", part.start)
    before, after = text[:start], text[start + len(f"&{part.anchor}") :]
    return (
        before.rstrip(" ") + after
        if after[0] in " \n" and part.is_block
        else before + after.lstrip(" ")
    )


def words_to_keys(text: str, words: Part) -> str:
    """`[a, b]` becomes `{a: {}, b: {}}`, with the comments where they were."""
    if not words.is_block:
        text = splice(splice(text, words.end - 1, words.end, "}"), words.body, words.body + 1, "{")
    indent = column(text, words.entries[0].start)
    for entry in reversed(words.entries):
        text = splice(text, entry.part.end, entry.part.end, ": {}")
        if words.is_block:  # deeper, as dashes may stand right under their key
            text = splice(text, line_start(text, entry.start), entry.part.start, " " * (indent + 2))
    return text

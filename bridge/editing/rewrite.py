"""Makes a text say something else, by one small splice after another until it does."""

from pathlib import Path

from bridge.editing import splices, wording
from bridge.editing.findings import Refused
from bridge.editing.layout import MERGE, Entry, NotYaml, Part, lay_out
from bridge.editing.tree import Document, Value, key_in
from bridge.spec.problems import ConfigError

_MOST_SPLICES = 500


def rewrite(path: Path, text: str, wanted: Value) -> str:
    """Keys that stay must be spelt in `wanted` as they are in the text."""
    tried = set[int]()
    try:
        while hash(text) not in tried and len(tried) < _MOST_SPLICES:
            tried.add(hash(text))
            root = lay_out(text)
            if (root.value if root else None) == wanted:
                break
            text = _nearer(text, root, wanted, 1) if root else _begun(text, wanted)
        if Document(path, text).value == wanted:  # the bridge's own reader has the last word
            return text
    except (NotYaml, ConfigError):
        pass
    raise Refused(f"this cannot be written into {path.name} without changing more; edit its text")


def _begun(text: str, wanted: Value) -> str:
    ending = "\n" if text and not text.endswith("\n") else ""
    return text + ending + wording.block(wanted, 0, 0).lstrip() + "\n"


def _nearer(text: str, part: Part, wanted: Value, depth: int) -> str:
    """One splice within a collection. `depth` is that of its entries."""
    if part.target:
        return splices.unshare(text, part)
    if part.aliases:
        return splices.hand_over_anchor(text, part)
    if isinstance(part.value, dict) and isinstance(wanted, dict):
        return _nearer_map(text, part, wanted, depth)
    if isinstance(part.value, list) and isinstance(wanted, list):
        return _nearer_list(text, part, wanted, depth)
    if _are_its_keys(part.value, wanted):
        return splices.words_to_keys(text, part)
    raise NotYaml


def _nearer_map(text: str, part: Part, wanted: dict[str, Value], depth: int) -> str:
    if MERGE in wanted:  # which is a merge even in quotes
        raise NotYaml
    # New keys first, since a block cannot be empty even for a moment.
    for key, value in wanted.items():
        own = key_in(part.members, key)
        if own is None or part.members[own].value != value:
            if entry := part.entry(key):
                return _nearer_entry(text, part, entry, value, depth)
            return splices.append(text, part, key, value, depth)
    spare = next((key for key in part.members if key_in(wanted, key) is None), None)
    if spare is not None and (entry := part.entry(spare)):
        return _freed(text, entry) or splices.remove(text, part, entry)
    if not (merge := part.entry(MERGE)):
        raise NotYaml
    return _freed(text, merge) or splices.spell_out_merge(text, part, merge)


def _nearer_list(text: str, part: Part, wanted: list[Value], depth: int) -> str:
    for index, entry in enumerate(part.entries):
        if [entry.part.value] == wanted[index : index + 1]:
            continue
        if len(part.entries) > len(wanted):
            return _freed(text, entry) or splices.remove(text, part, entry)
        return _nearer_entry(text, part, entry, wanted[index], depth)
    return splices.append(text, part, None, wanted[len(part.entries)], depth)


def _nearer_entry(text: str, parent: Part, entry: Entry, wanted: Value, depth: int) -> str:
    now = entry.part.value
    is_alike = isinstance(now, dict | list) and type(now) is type(wanted)
    if now and wanted and (is_alike or _are_its_keys(now, wanted)):
        return _nearer(text, entry.part, wanted, depth + 1)
    return _freed(text, entry) or splices.replace(text, parent, entry, wanted, depth)


def _freed(text: str, entry: Entry) -> str | None:
    """Before an entry goes, those who use its anchors get their own. None once there are none."""
    parts = [*(entry.key.walk() if entry.key else ()), *entry.part.walk()]
    return next((splices.hand_over_anchor(text, part) for part in parts if part.aliases), None)


def _are_its_keys(words: Value, mapping: Value) -> bool:
    if not isinstance(words, list) or not isinstance(mapping, dict):
        return False
    return all(isinstance(word, str) and word in mapping for word in words)

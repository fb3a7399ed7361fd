"""The configuration file, to read, check and change. Every call blocks."""

import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bridge.config.source import with_plain_line_ends
from bridge.editing.changes import Change
from bridge.editing.disk import Stored, real
from bridge.editing.findings import Refused, Report, Stale, mistakes_in
from bridge.editing.tree import Document, find, from_json, to_json
from bridge.editing.version import Review, Version
from bridge.spec.model import MqttConfig
from bridge.spec.problems import ConfigError

_saving = threading.Lock()


@dataclass(frozen=True)
class Contents:
    text: str  # with its passwords masked, and every line ending in LF
    revision: str  # good until the file changes or this process ends
    exists: bool
    why_read_only: str | None

    @property
    def is_writable(self) -> bool:
        return self.why_read_only is None


class ConfigFile:
    """Any call may raise Refused, and has then written nothing."""

    def __init__(self, path: Path, review: Review = lambda _: ()) -> None:
        self.path = path
        self._review = review

    def read(self) -> Contents:
        """Also of a file that is missing or broken."""
        version = Version(self.path)
        stored = version.stored
        return Contents(version.text, stored.revision, bool(stored.status), stored.why_read_only())

    def why_read_only(self) -> str | None:
        try:
            return Stored.at(real(self.path)).why_read_only()
        except Refused as reason:
            return str(reason)

    def is_blank(self) -> bool:
        """Whether it is missing, or at most asks for the page."""
        try:
            written = self.values() or {}
        except Refused:
            return False
        return isinstance(written, dict) and written.keys() <= {"web"}

    def broker(self, keys: Mapping[str, object], granted: str = "") -> MqttConfig:
        """The stored one with these keys changed. An empty value removes its key."""
        try:
            version = Version(self.path, granted=granted)
            return version.broker({key: from_json(keys[key]) for key in keys})
        except ConfigError as error:  # its lines are those of no file
            raise Refused("\n".join(each.message for each in mistakes_in(error))) from None

    def values(self, path: Sequence[str | int] = ()) -> Any:
        """What is written at a place, as JSON for a form; None if nothing is.

        Scalars are text and keys are in lower case. A password is its mask, and a reference is
        `{"tag": "!secret mqtt"}`. Given back to `edit`, all of it changes nothing.
        """
        with _refusing_mistakes():
            return to_json(find(Document(self.path, self.read().text).value, *path))

    def check(self, text: str) -> Report:
        """What `save` would say of the text."""
        try:
            return Report(
                warnings=Version(self.path, self._review).check(with_plain_line_ends(text))
            )
        except ConfigError as error:
            return Report(mistakes_in(error))

    def save(self, text: str, revision: str, granted: str = "") -> Contents:
        with self._changing(revision, granted) as version:
            version.replace_with(with_plain_line_ends(text))
            return self.read()

    def edit(self, changes: Iterable[object], revision: str) -> Contents:
        """Each is `{"path": […], "value": …}` or `{"path": […], "remove": true}`.

        A list's entry goes by its `id` or its position, and "-" appends one. What is missing on
        the way is created.
        """
        with self._changing(revision) as version:
            version.replace_with(version.edited([Change.parse(each) for each in changes]))
            return self.read()

    def set_page_password(self, password: str) -> None:
        """Also in a file that is not yet a whole configuration."""
        with self._changing(self.read().revision) as version:
            is_word = isinstance(self.values(["web"]), str)  # as in `web: true`
            changes = [*[Change(("web",), {})] * is_word, Change(("web", "password"), password)]
            version.write(version.edited(changes))

    @contextmanager
    def _changing(self, revision: str, granted: str = "") -> Iterator[Version]:
        with _saving, _refusing_mistakes():
            version = Version(self.path, self._review, granted)
            if revision != version.stored.revision:
                raise Stale(self.path.name)
            if reason := version.stored.why_read_only():
                raise Refused(reason)
            yield version


@contextmanager
def _refusing_mistakes() -> Iterator[None]:
    try:
        yield
    except ConfigError as error:
        raise Refused(str(error), mistakes_in(error)) from None

"""The file as it is at one moment, and the steps from there to its next version."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from bridge.config.load import load
from bridge.config.source import LARGEST_FILE
from bridge.editing.changes import Change, apply
from bridge.editing.channels import all_channels
from bridge.editing.disk import Stored, Write, backup_of, real, write_all
from bridge.editing.encoding import UNREADABLE, Decoded
from bridge.editing.findings import Finding, Refused
from bridge.editing.guards import Guards
from bridge.editing.masks import Masked
from bridge.editing.rewrite import rewrite
from bridge.editing.tree import Document, Value, find
from bridge.editing.vault import stow_passwords
from bridge.spec.model import Config
from bridge.spec.nodes import Place
from bridge.spec.problems import ConfigError


class Version:
    """Texts are masked, with lines that end in LF. Their mistakes raise ConfigError."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.stored = Stored.at(real(path))
        self._decoded = Decoded(self.stored.data)
        self._masked = Masked(path, self._decoded.text)
        self.text = self._masked.text

    def check(self, text: str) -> tuple[Finding, ...]:
        """Its warnings."""
        warnings = self._load(text).warnings
        self._encode(text)  # which finds the masks that cannot be put back
        return tuple(map(Finding.parse, warnings))

    def edited(self, changes: Iterable[Change]) -> str:
        text, value = self.text, Document(self._path, self.text).value
        for change in changes:
            value = apply(value, change, self._all_channels)
            text = rewrite(self._path, text, value)
        return text

    def replace_with(self, text: str) -> None:
        self._load(text)
        if text == self.text:
            return  # and the previous version stays the one that differs
        old = self.stored
        text, writes = stow_passwords(self._path, text)
        if old.status:
            writes.append(Write(Stored.at(backup_of(old.path)), old.data, old.status))
        write_all([*writes, Write(old, self._encode(text), old.status)])

    @cached_property
    def _guards(self) -> Guards:
        return Guards(self._path, self.text)

    def _load(self, text: str) -> Config:
        self._check_size(len(text))
        self._guards.check(text)
        return load(self._path, text)

    def _all_channels(self, device: Value) -> list[str]:
        if reason := self._guards.why_not(("devices", 0, "profile"), find(device, "profile")):
            raise Refused(reason)
        return all_channels(self._path, device)

    def _encode(self, text: str) -> bytes:
        text = self._masked.unmask(text)
        if self._decoded.is_lossy and UNREADABLE in text:
            line = text.count("\n", 0, text.index(UNREADABLE)) + 1
            raise self._mistake(line, "a letter here was not saved as UTF-8; type it anew")
        data = self._decoded.encode(text)
        self._check_size(len(data))
        return data

    def _check_size(self, size: int) -> None:
        if size > LARGEST_FILE:
            raise self._mistake(1, f"the text is larger than {LARGEST_FILE:,} bytes; shorten it")

    def _mistake(self, line: int, message: str) -> ConfigError:
        return ConfigError([(Place(str(self._path), line), message)])

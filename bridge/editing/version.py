"""The file as it is at one moment, and the steps from there to its next version."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path

from bridge.config import schema
from bridge.config.broker import read_mqtt
from bridge.config.document import read_document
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
from bridge.editing.wording import block_entry
from bridge.spec.model import Config, MqttConfig
from bridge.spec.nodes import Place
from bridge.spec.problems import ConfigError, Problems

Review = Callable[[Config], Iterable[str]]  # gives further warnings, or raises ConfigError


class Version:
    """Texts are masked, with lines that end in LF. Their mistakes raise ConfigError."""

    def __init__(self, path: Path, review: Review = lambda _: (), granted: str = "") -> None:
        """The guards take what is `granted` as if the file's owner had added it."""
        self._path = path
        self._granted = granted
        self._review = review
        self.stored = Stored.at(real(path))
        self._decoded = Decoded(self.stored.data)
        self._masked = Masked(path, self._decoded.text)
        self.text = self._masked.text

    def check(self, text: str) -> tuple[Finding, ...]:
        """Its warnings."""
        warnings = self._vet(text)
        self._encode(text)  # which finds the masks that cannot be put back
        return warnings

    def edited(self, changes: Iterable[Change]) -> str:
        text, value = self.text, Document(self._path, self.text).value
        for change in changes:
            value = apply(value, change, self._all_channels)
            text = rewrite(self._path, text, value)
        return text

    def replace_with(self, text: str) -> None:
        self._vet(text)
        self.write(text)

    def write(self, text: str) -> None:
        """Unchecked."""
        if text == self.text:
            return  # and the previous version stays the one that differs
        old = self.stored
        text, writes = stow_passwords(self._path, text)
        if old.status:
            writes.append(Write(Stored.at(backup_of(old.path)), old.data, old.status))
        write_all([*writes, Write(old, self._encode(text), old.status)])

    def broker(self, keys: Mapping[str, Value]) -> MqttConfig:
        """What `mqtt` would say with these keys in it, under the same guards as a save."""
        stored = find(self._guards.old.value, "mqtt")
        section = {k.lower(): v for k, v in stored.items()} if isinstance(stored, dict) else {}
        given: Value = {key: value for key, value in (section | dict(keys)).items() if value}
        text = block_entry("mqtt", given, indent=0, depth=1)
        self._guards.check(text)
        problems = Problems()
        document = read_document(self._path, problems, text=self._masked.unmask(text))
        root = problems.section(document, schema.ROOT, "the file", Place(str(self._path)))
        mqtt = read_mqtt(root, self._path.parent, problems)
        problems.raise_any()
        return mqtt

    @cached_property
    def _guards(self) -> Guards:
        return Guards(self._path, f"{self.text}\n{self._granted}" if self._granted else self.text)

    def _vet(self, text: str) -> tuple[Finding, ...]:
        self._check_size(len(text))
        self._guards.check(text)
        config = load(self._path, text)
        unplaced = [Finding(str(self._path), None, each) for each in self._review(config)]
        return *map(Finding.parse, config.warnings), *unplaced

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

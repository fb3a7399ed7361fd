"""The configuration file, and what came of reading it last."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from bridge.editing.file import ConfigFile
from bridge.editing.findings import Finding, mistakes_in
from bridge.errors import UsageError
from bridge.spec.model import Config
from bridge.spec.problems import ConfigError


@dataclass(frozen=True)
class Reading:
    config: Config | None = None
    mistakes: tuple[Finding, ...] = ()
    is_blank: bool = False


class Source:
    def __init__(self, file: ConfigFile) -> None:
        self.latest = Reading()
        self._file = file

    def found(self, config: Config) -> Config:
        self.latest = Reading(config)
        return config

    @contextmanager
    def noting_mistakes(self) -> Iterator[None]:
        try:
            yield
        except ConfigError as error:
            self.latest = Reading(None, mistakes_in(error), self._file.is_blank())
            raise
        except UsageError as error:  # the command line does not fit the file
            self.latest = Reading(None, (Finding(str(self._file.path), None, str(error)),))
            raise

"""Lends a port that no bus needs to one job at a time, and takes it back when one does."""

import os
import socket
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from bridge.bus.line import port_for
from bridge.bus.port import Port
from bridge.bus.settings import LineSettings, path_of
from bridge.clock import Clock
from bridge.commission.link import Link
from bridge.editing.reach import why_not_port
from bridge.errors import Failure
from bridge.operations.call import Call, Declined
from bridge.setup.jobs import Jobs
from bridge.spec.features import Json
from bridge.spec.model import Config
from bridge.spec.problems import quoted

_LONGEST_JOB = 25 * 60.0  # a move may wait ten minutes for a person, twice
_LONGEST_READ = 0.1  # so that a job ends promptly
_LONGEST_RETURN = 10.0  # it may be connecting to a gateway
_MODBUS_TCP_PORT = 502


class _Loan:
    def __init__(self, line: LineSettings) -> None:
        self.line = line
        self.recalled_because: str | None = None
        self.is_back = threading.Event()
        self._deadline = Clock().now() + _LONGEST_JOB

    def require_standing(self) -> None:
        if Clock().now() > self._deadline:
            self.recalled_because = f"it has taken {_LONGEST_JOB / 60:g} minutes"
        if self.recalled_because:
            raise Failure(f"ended early, as {self.recalled_because}; scan again to see what stands")


class _LentPort:
    def __init__(self, port: Port, loan: _Loan) -> None:
        self._port = port
        self._loan = loan
        self.close, self.retune = port.close, port.retune

    def open(self) -> None:
        self._loan.require_standing()
        self._port.open()

    def write(self, data: bytes) -> None:
        self._loan.require_standing()
        self._port.write(data)

    def read(self, seconds: float) -> bytes:
        while True:
            self._loan.require_standing()
            if (data := self._port.read(min(seconds, _LONGEST_READ))) or seconds <= _LONGEST_READ:
                return data
            seconds -= _LONGEST_READ


class Workbench:
    def __init__(self, file: Path, in_play: Callable[[], Iterable[Config]], jobs: Jobs) -> None:
        self._file = file
        self._in_play = in_play
        self._jobs = jobs
        self._loan: _Loan | None = None

    def lend(self, call: Call, line: LineSettings, work: Callable[[Link], Json]) -> None:
        if self._loan and not self._loan.is_back.is_set():
            raise Declined("a port is being scanned, or a module moved; wait, or `cancel` that")
        if not line.is_gateway:
            line = replace(line, port=str(self._file.absolute().parent / line.port))
        loan = self._loan = _Loan(line)

        def job() -> Json:
            try:
                self._require_free(line)
                with Link(line, Clock(), lambda *how: _LentPort(port_for(*how), loan)) as link:
                    return work(link)
            finally:
                loan.is_back.set()

        self._jobs.answer(call, job)

    def end(self, reason: str) -> None:
        if self._loan:
            self._loan.recalled_because = reason

    def give_way_to(self, config: Config) -> None:
        """For one that is in play by now. Blocks until its buses can have their ports."""
        loan = self._loan
        if loan and not loan.is_back.is_set() and (bus := _bus_on(loan.line, config)):
            loan.recalled_because = f"bus {bus} needs the port"
            loan.is_back.wait(_LONGEST_RETURN)

    def _require_free(self, line: LineSettings) -> None:
        if reason := why_not_port(self._file, line.port):
            raise Declined(f"`port`: {quoted(line.port)} {reason}")
        for config in self._in_play():
            if bus := _bus_on(line, config):
                raise Declined(f"this is the port of bus {bus}; `scan` or `move` on that bus")


def _bus_on(line: LineSettings, config: Config) -> str | None:
    ends = _ends(line)
    return next((name for name, other in config.buses.items() if ends & _ends(other)), None)


def _ends(line: LineSettings) -> set[object]:
    """One adapter or gateway may go by several names."""
    if not line.is_gateway:
        return {os.path.realpath(path_of(line.port))}
    url = urlsplit(line.port[:])
    named = url.hostname, url.port or _MODBUS_TCP_PORT
    try:
        return {named, *(address[:2] for *_, address in socket.getaddrinfo(*named))}
    except OSError:
        return {named}

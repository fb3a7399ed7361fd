"""One bus's thread: it owns the port, and chooses what goes on the wire next."""

import logging
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from bridge.bus.agenda import Agenda
from bridge.bus.line import Line
from bridge.bus.polls import Poll
from bridge.bus.port import PortBusy, PortError
from bridge.bus.roster import Listener, Roster
from bridge.bus.station import Station
from bridge.bus.writes import EXPIRES_AFTER, Urgency, WireShare, Write, WriteQueue
from bridge.clock import Clock
from bridge.modules.channel import Value
from bridge.protocol.request import Dialog, ExchangeError, Refused

log = logging.getLogger(__name__)
T = TypeVar("T")

_MOST_ATTEMPTS = 4
_REOPEN_EVERY = 1.0
_LONGEST_IDLE = 0.1  # an unplugged adapter must be closed at once, or it returns renamed


class Bus:
    def __init__(
        self, name: str, line: Line, stations: Sequence[Station], listener: Listener, clock: Clock
    ) -> None:
        self.name = name
        self.line = line
        self.stations = stations
        self.stepped_at = clock.now()
        self._clock = clock
        self._roster = Roster(stations, listener)
        self._agenda = Agenda(stations)
        self._writes = WriteQueue()
        self._share = WireShare()
        self._wake = threading.Event()
        self._stopping = False
        self._reopen_at = 0.0
        self._complaint = ""

    def claim(self) -> None:
        """Raises PortBusy. Any other trouble with the port is waited out."""
        try:
            self._open()
        except PortBusy:
            raise
        except PortError as error:
            self._lose_port(error)

    def write(
        self,
        device: str,
        channel: str,
        value: Value,
        urgency: Urgency,
        done: Callable[[str | None], None],
    ) -> None:
        """For any thread. `done` is not called if a newer write takes this one's place."""
        self._writes.put(Write(device, channel, value, urgency, done, self._clock.now()))
        self._wake.set()

    def run(self) -> None:
        while not self._stopping:
            self.step()
        self.line.close()

    def stop(self) -> None:
        self._stopping = True
        self._wake.set()

    def step(self) -> None:
        """Do one job, or wait a little for one."""
        self.stepped_at = self._clock.now()
        self._wake.clear()
        try:
            if self.line.is_open:
                self.line.settle()  # first, so that a command that comes meanwhile is seen
                self._work(self._live_writes())
            elif self.stepped_at >= self._reopen_at:
                self._open()
            else:
                self._live_writes()
                self._clock.wait(self._wake, _LONGEST_IDLE)
        except PortError as error:
            self._lose_port(error)

    def _work(self, writes: Sequence[Write]) -> None:
        now = self._clock.now()
        due, station, poll = self._agenda.next()
        write = next((each for each in writes if self._is_ready(each, now)), None)
        if write and (due > now or self._share.lets_go_first(write)):
            station = self._roster.stations[write.device]
            if station.identified:
                self._send(station, station.batch(write, writes, self._doubts(station)))
            else:
                self._identify(station)
            self._share.charge(write, self._clock.now() - now)
            return
        if due > now:
            self._clock.wait(self._wake, min(due - now, _LONGEST_IDLE))
        elif poll:
            self._poll(station, poll)
        else:
            self._identify(station)
        self._share.repay(self._clock.now() - now)

    def _is_ready(self, write: Write, now: float) -> bool:
        station = self._roster.stations[write.device]
        return write.not_before <= now and (station.identified or bool(station.online))

    def _live_writes(self) -> list[Write]:
        live = []
        for write in self._writes.waiting():
            if write.urgency is Urgency.INSISTENT:
                live.append(write)
            elif not self._roster.stations[write.device].online:
                self._finish(write, f"{write.device} is offline")
            elif self._clock.now() - write.asked_at > EXPIRES_AFTER:
                self._finish(write, f"expired: not confirmed within {EXPIRES_AFTER:g} s")
            else:
                live.append(write)
        return live

    def _identify(self, station: Station) -> None:
        try:
            self._run(station, station.driver.identify(searching=not station.online))
        except ExchangeError as error:
            self._failed(station, error)
        else:
            self._roster.identified(station, self._clock.now())

    def _poll(self, station: Station, poll: Poll) -> None:
        began = self._clock.now()
        try:
            dialog = station.read(poll.read, poll.channels, self._doubts(station))
            readings = self._run(station, dialog)
        except ExchangeError as error:
            self._roster.poll_failed(station, poll, error, self._clock.now())
            self._failed(station, error)
        else:
            self._roster.polled(station, poll, readings, began)
        self._agenda.ran(poll, self._clock.now())

    def _send(self, station: Station, writes: Sequence[Write]) -> None:
        try:
            self._run(station, station.write(writes, self._doubts(station)))
        except ExchangeError as error:
            for write in writes:
                self._retry(write, error)
            self._failed(station, error)
        else:
            for write in writes:
                station.values[write.channel] = write.value
                self._finish(write)
        for write in writes:
            if write.urgency is not Urgency.STEP:
                station.poll_of(write.channel).read_back(self._clock.now())

    def _retry(self, write: Write, error: ExchangeError) -> None:
        write.attempts += 1
        if write.attempts < _MOST_ATTEMPTS:
            return
        if write.urgency is Urgency.INSISTENT:
            write.not_before = self._clock.now() + 0.5
        else:
            self._finish(write, f"{write.device} did not confirm it: {error}")

    def _finish(self, write: Write, failure: str | None = None) -> None:
        self._roster.stations[write.device].written.add(write.channel)
        self._writes.finish(write, failure)

    def _run(self, station: Station, dialog: Dialog[T]) -> T:
        self._agenda.reconsider(station)  # whatever comes of it can change its deadlines
        return self.line.run(dialog, station.counters, station.timeout)

    def _doubts(self, station: Station) -> bool:
        return self._clock.now() < station.doubt_until

    def _failed(self, station: Station, error: ExchangeError) -> None:
        log.debug("%s: %s", station.name, error)
        if station.identified and not isinstance(error, Refused):
            self.line.hold_off(self.line.settings.reply_timeout)
        eager = any(write.device == station.name for write in self._writes.waiting())
        self._roster.failed(station, error, self._clock.now(), eager)

    def _open(self) -> None:
        self._reopen_at = self._clock.now() + _REOPEN_EVERY
        self.line.open()

    def _lose_port(self, error: PortError) -> None:
        self.line.close()
        if str(error) != self._complaint or any(station.online for station in self.stations):
            self._complaint = str(error)
            log.warning("bus %s: %s. Waiting for it", self.name, error)
        self._roster.port_lost()
        self._agenda = Agenda(self.stations)

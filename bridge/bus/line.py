"""One request and its reply, on a line that may echo, stutter and pick up noise."""

import logging
from typing import TypeVar

from bridge.bus.counters import Counters
from bridge.bus.gateway import Gateway, ModbusGateway
from bridge.bus.port import Port
from bridge.bus.serial_port import SerialPort
from bridge.bus.settings import MODBUS_GATEWAY, LineSettings
from bridge.clock import STANDSTILL, Clock
from bridge.protocol.request import BadFrame, Dialog, ExchangeError, NoReply, Refused, Request, show

log = logging.getLogger(__name__)
T = TypeVar("T")

_ADAPTER_LATENCY = 0.02  # a USB adapter holds bytes back for up to 16 ms
_LONGEST_PAUSE = 0.06  # between two pieces of one reply
_LONGEST_BABBLE = 0.5
_LONGEST_DOZE = 0.025  # a refusal is shorter than the reply that was expected
_WAKING_TIME = 0.0004
_MOST_BYTES = 1024
_STRAY = b"\x00\xff"  # what an unbiased line yields when a driver turns on or off


def port_for(settings: LineSettings, clock: Clock) -> Port:
    if not settings.is_gateway:
        return SerialPort(settings)
    kind = ModbusGateway if settings.port.startswith(MODBUS_GATEWAY) else Gateway
    return kind(settings.port, clock)


class Line:
    def __init__(self, settings: LineSettings, port: Port, clock: Clock) -> None:
        self.settings = settings
        self.is_open = False
        self.busy_time = 0.0
        self._port = port
        self._now, self._sleep = clock.now, clock.sleep
        self._echoes: bool | None = None
        self._quiet_at = 0.0

    def open(self) -> None:
        self._port.open()
        self.is_open, self._echoes = True, None
        self._quiet_at = self._now() + self.settings.silence

    def close(self) -> None:
        self.is_open = False
        self._port.close()

    def hold_off(self, seconds: float) -> None:
        """Leave the line to a reply that may yet come."""
        self._quiet_at = self._now() + seconds

    def settle(self) -> bool:
        """Discard what comes until the line has been silent long enough. False if it never is."""
        give_up = max(self._quiet_at, self._now()) + _LONGEST_BABBLE
        while (now := self._now()) < give_up:
            if stray := self._port.read(max(0, self._quiet_at - now)):
                log.debug("%s ignored %s", self.settings.port, show(stray))
                self._quiet_at = max(self._quiet_at, self._now() + self.settings.silence)
            elif self._now() >= self._quiet_at:
                return True
        return False

    def run(
        self, dialog: Dialog[T], counters: Counters | None = None, timeout: float | None = None
    ) -> T:
        counters = counters or Counters()
        try:
            request = next(dialog)
            while True:
                try:
                    answer = self._exchange(request, counters, timeout)
                except ExchangeError as error:
                    counters.timeouts += isinstance(error, NoReply)
                    counters.bad_frames += isinstance(error, BadFrame)
                    counters.refusals += isinstance(error, Refused)
                    request = dialog.throw(error)
                else:
                    request = dialog.send(answer)
        except StopIteration as end:
            result: T = end.value
            return result

    def _exchange(self, request: Request[T], counters: Counters, timeout: float | None) -> T:
        if not self.settle():
            raise BadFrame("the line is never silent; is there a second master on it?")
        began = self._now()
        self._port.write(request.frame)
        self._trace("sent", request.frame)
        counters.requests += 1
        try:
            reply = self._receive(request, timeout or self.settings.reply_timeout)
        finally:
            self.busy_time += max(0, self._quiet_at - began)
        counters.reply_time.add(self._quiet_at - self.settings.silence - began)
        return request.decode(reply)

    def _receive(self, request: Request[object], timeout: float) -> bytes:
        character = self.settings.character_time
        deadline = self._now() + len(request.frame) * character + timeout + _ADAPTER_LATENCY
        latest = deadline + (len(request.frame) + request.reply_size) * (character + _LONGEST_PAUSE)
        received = b""
        while (left := deadline - self._now()) > 0 and len(received) < _MOST_BYTES:
            piece = self._port.read(left)
            self._quiet_at = self._now() + self.settings.silence
            if self._now() > deadline + STANDSTILL:  # no dialog may go on from an old answer
                raise NoReply("the bridge stood still")
            if piece:
                received += piece
                if reply := self._find(request, received):
                    self._trace("received", received)
                    return reply
                deadline = min(latest, max(deadline, self._now() + character + _LONGEST_PAUSE))
                self._doze(request.reply_size - len(received))
        self._trace("gave up on", received)
        if junk := received.replace(request.frame, b"", 1).strip(_STRAY):
            raise BadFrame(f"{show(request.frame)} got the bad reply {show(junk[:32])}")
        raise NoReply(f"no reply to {show(request.frame)}")

    def _doze(self, bytes_to_come: int) -> None:
        """Waking for every byte would be most of the bridge's work. The last one is waited for."""
        seconds = bytes_to_come * self.settings.character_time - _WAKING_TIME
        if bytes_to_come > 1 and seconds > 0:
            self._sleep(min(seconds, _LONGEST_DOZE))

    def _find(self, request: Request[object], received: bytes) -> bytes | None:
        before, echo, after = received.partition(request.frame)
        if request.find(request.frame):
            # A Modbus write's reply equals its request: the first copy counts only on a line
            # that has shown, on a read, that it does not echo.
            rest = received if self._echoes is False else after
            return rest[place] if (place := request.find(rest)) else None
        if echo:
            self._echoes = True
        rest = after if echo else before
        if not (place := request.find(rest)):
            return None
        if self._echoes is None and not rest[: place.start].strip(_STRAY):
            self._echoes = False
        return rest[place]

    def _trace(self, verb: str, data: bytes) -> None:
        if log.isEnabledFor(logging.DEBUG):
            log.debug("%s %s %s", self.settings.port, verb, show(data) or "silence")

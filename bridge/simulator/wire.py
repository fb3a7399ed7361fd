"""A line with its devices and its faults. No I/O: it says what comes back, and when."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest

from bridge.simulator.device import Device, crc16, is_modbus
from bridge.simulator.faults import Fault, Faults

Pieces = list[tuple[float, bytes]]  # seconds after the request's end, and what has arrived by then


@dataclass
class Uart:
    """How one device listens and answers."""

    framing: tuple[str, int] = ("none", 1)  # its parity and stop bits
    turnaround: float | None = None  # if it is not the wire's usual one
    rest: float = 0  # it hears nothing for so long after a reply
    deaf_until: float = -math.inf


class Wire:
    def __init__(
        self, devices: dict[str, Device], baudrate: int = 9600, bits_per_character: int = 10
    ) -> None:
        self.devices = devices
        self.uarts = defaultdict[str, Uart](Uart)
        self.baudrate = baudrate  # the master's
        self.bits_per_character = bits_per_character
        self.framing: tuple[str, int] | None = None  # the master's parity and stop bits, if known
        self.turnaround = 0.005
        self.latency = 0.001  # how long the adapter gathers bytes before it hands them on
        self.faults = Faults()
        self.requests = 0
        self.watchers: list[Callable[[bytes], object]] = []  # told of each request
        self.lock = threading.RLock()  # for whoever touches the devices from another thread

    @property
    def character_time(self) -> float:
        return self.bits_per_character / self.baudrate

    def deliver(self, request: bytes) -> Pieces:
        """The request's last byte has just arrived."""
        with self.lock:
            self.requests += 1
            for watcher in self.watchers:
                watcher(request)
            faults = self.faults.draw(request)
            echo = [(0.0, request)] if self.faults.echo else []
            if Fault.LOST_REQUEST in faults:
                return echo
            if Fault.REFUSED in faults:
                return echo + self._paced(_refusal(request), faults)
            if Fault.GARBLED_REQUEST in faults:
                request = self.faults.flip_a_bit(request)
            listening = [name for name in self.devices if self._reaches(name, request)]
            heard = {name: self.devices[name].hear(request, self.baudrate) for name in listening}
            replies = {name: reply for name, reply in heard.items() if reply}
            if not replies or Fault.LOST_REPLY in faults:
                return echo
            uart = self.uarts[sender := next(iter(replies))]
            delay = 0 if uart.turnaround is None else uart.turnaround - self.turnaround
            paced = self._paced(_collided(list(replies.values())), faults)
            pieces = [(at + delay, data) for at, data in paced]
            if uart.rest:
                uart.deaf_until = self.devices[sender].now() + pieces[-1][0] + uart.rest
            return echo + pieces

    def _reaches(self, name: str, request: bytes) -> bool:
        uart, length = self.uarts[name], len(request) * self.character_time
        is_resting = uart.rest and self.devices[name].now() - length < uart.deaf_until
        return not is_resting and self.framing in (None, uart.framing)

    def _paced(self, reply: bytes, faults: set[Fault]) -> Pieces:
        chance = self.faults.random
        if Fault.GARBLED_REPLY in faults:
            reply = self.faults.flip_a_bit(reply)
        if Fault.SHORT_REPLY in faults:
            reply = reply[: chance.randrange(1, len(reply))]
        if Fault.STRAY_BYTES in faults:
            reply = self.faults.stray_bytes() + reply + self.faults.stray_bytes()
        split = Fault.SPLIT_REPLY in faults and len(reply) > 1
        parts = (
            [reply[: (cut := chance.randrange(1, len(reply)))], reply[cut:]] if split else [reply]
        )
        at = (
            chance.uniform(*self.faults.lateness) if Fault.LATE_REPLY in faults else self.turnaround
        )
        size, pieces = math.ceil(self.latency / self.character_time), []
        for part in parts:
            for start in range(0, len(part), size):
                piece = part[start : start + size]
                at += len(piece) * self.character_time
                pieces.append((at, piece))
            at += 0.04
        return pieces


def _refusal(request: bytes) -> bytes:
    if not is_modbus(request):
        return b"?" + request[1:3] + b"\r"
    body = bytes([request[0], request[1] | 0x80, 4])
    return body + crc16(body)


def _collided(replies: list[bytes]) -> bytes:
    """Two drivers never start at the same instant, so even equal replies wreck each other."""
    if len(replies) == 1:
        return replies[0]
    pairs = zip_longest(replies[0], b"\xff" + replies[1], fillvalue=0xFF)
    return bytes(one & (other >> 1 | 0x80) for one, other in pairs)

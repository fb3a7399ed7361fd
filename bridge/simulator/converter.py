"""A gateway that converts Modbus TCP, one request at a time. No I/O, like the wire behind it."""

import math
from collections import deque
from collections.abc import Callable

from bridge.simulator.device import crc16, is_modbus
from bridge.simulator.wire import Pieces, Wire

NO_PATH, NO_RESPONSE = 0x0A, 0x0B


class Converter:
    def __init__(self, wire: Wire, now: Callable[[], float]) -> None:
        self.patience = 0.1  # with a silent device, while later requests queue
        self.report: int | None = None  # the exception with which it then answers, if any
        self._wire = wire
        self._now = now
        self._free_at = -math.inf
        self._queue = deque[tuple[float, bytes]]()

    def stall(self, seconds: float) -> None:
        """As when the network loses packets, and TCP brings them late."""
        self._free_at = max(self._free_at, self._now() + seconds)

    def take(self, message: bytes) -> None:
        self._queue.append((self._now(), message))

    @property
    def next_turn(self) -> float:
        return max(self._free_at, self._queue[0][0]) if self._queue else math.inf

    def work(self) -> Pieces:
        """Send the requests whose turn has come. Each reply is handed on in one piece."""
        answers = []
        while (began := self.next_turn) <= self._now():
            _, message = self._queue.popleft()
            took, body = self._exchange(message[6:] + crc16(message[6:]))
            self._free_at = began + took
            if body:
                answer = message[:4] + len(body).to_bytes(2) + body
                answers.append((self._free_at - self._now(), answer))
        return answers

    def _exchange(self, request: bytes) -> tuple[float, bytes]:
        sending, pieces = len(request) * self._wire.character_time, self._wire.deliver(request)
        if is_modbus(reply := b"".join(data for _, data in pieces)):
            return sending + pieces[-1][0], reply[:-2]
        report = bytes([request[0], request[1] | 0x80, self.report]) if self.report else b""
        return sending + self.patience, report

"""A gateway that converts Modbus TCP, one request at a time. No I/O, like the wire behind it."""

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
        self._free_at = float("-inf")

    def deliver(self, message: bytes) -> Pieces:
        """The reply comes in one piece, once the device has sent all of it."""
        request = message[6:] + crc16(message[6:])
        pieces = self._wire.deliver(request)
        reply = b"".join(data for _, data in pieces)
        if is_modbus(reply):
            took, body = pieces[-1][0], reply[:-2]
        else:
            took = self.patience
            body = bytes([request[0], request[1] | 0x80, self.report]) if self.report else b""
        took += len(request) * self._wire.character_time
        self._free_at = max(self._free_at, self._now()) + took
        answer = message[:4] + len(body).to_bytes(2) + body
        return [(self._free_at - self._now(), answer)] if body else []

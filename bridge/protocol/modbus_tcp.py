"""Modbus TCP as an envelope around RTU frames, so that everything above it knows RTU alone."""

import struct
from collections import deque

from bridge.protocol.modbus import with_crc

_HEADER = struct.Struct(">HHH")  # transaction, protocol, length
_REMEMBERED = 16  # transactions whose late replies are told from other packets


class Envelope:
    """One connection's transactions."""

    def __init__(self) -> None:
        self._transaction = 0
        self._recent = deque[int](maxlen=_REMEMBERED)
        self._received = b""

    def wrap(self, frame: bytes) -> bytes:
        self._transaction = (self._transaction + 1) & 0xFFFF
        self._recent.append(self._transaction)
        return _HEADER.pack(self._transaction, 0, len(frame) - 2) + frame[:-2]

    def unwrap(self, data: bytes) -> bytes:
        """The reply to the latest request as an RTU frame, once it is whole; else nothing."""
        self._received += data
        reply = b""
        while len(self._received) >= _HEADER.size:
            transaction, protocol, length = _HEADER.unpack_from(self._received)
            if transaction not in self._recent or protocol != 0 or not 3 <= length <= 254:
                self._received = self._received[1:]  # of a heartbeat, or a greeting
                continue
            end = _HEADER.size + length
            if len(self._received) < end:
                break
            body, self._received = self._received[_HEADER.size : end], self._received[end:]
            if transaction == self._transaction:
                reply = with_crc(body)
        return reply

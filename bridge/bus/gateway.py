"""A serial line behind a TCP gateway: a transparent one, or one that converts to Modbus TCP."""

import errno
import select
import socket
import struct
from urllib.parse import urlsplit

from bridge.bus.port import HungUp, Port, PortBusy, PortError
from bridge.bus.settings import LineSettings
from bridge.protocol.modbus_tcp import Envelope
from bridge.sockets import claim, tune

_NETWORK_PATIENCE = 2.0  # Linux sends a lost packet again three times in that


class Gateway:
    def __init__(self, settings: LineSettings) -> None:
        self._url = settings.port
        self._patience = _NETWORK_PATIENCE + settings.reply_timeout
        self._claim: socket.socket | None = None
        self._socket: socket.socket | None = None

    def open(self) -> None:
        address = urlsplit(self._url)
        try:
            # Many gateways accept a second client, and mix the two masters' frames.
            self._claim = claim(f"gateway {address.netloc}")
            target = (address.hostname, address.port or 502)
            self._socket = socket.create_connection(target, self._patience)
        except OSError as error:
            self.close()
            if error.errno == errno.EADDRINUSE:
                raise PortBusy(self._url) from None
            raise PortError(f"{self._url} cannot be reached ({error.strerror or error})") from None
        self._tune()
        # Closing discards what is unsent, which would else switch an output when it got through.
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    def close(self) -> None:
        for each in (self._socket, self._claim):
            if each:
                each.close()
        self._socket = self._claim = None

    def retune(self, settings: LineSettings) -> None:
        self._patience = _NETWORK_PATIENCE + settings.reply_timeout
        self._tune()

    def write(self, data: bytes) -> None:
        assert self._socket
        try:
            self._socket.sendall(data)
        except OSError as error:
            raise self._lost(error.strerror or error) from None

    def read(self, seconds: float) -> bytes:
        assert self._socket
        try:
            if not select.select([self._socket], [], [], seconds)[0]:
                return b""
            data = self._socket.recv(4096)
        except OSError as error:
            raise self._lost(error.strerror or error) from None
        if not data:
            raise self._lost("it hung up")
        return data

    def _tune(self) -> None:
        """The polls keep it alive. With so little patience, one lost probe would end it."""
        assert self._socket
        tune(self._socket, self._patience, keep_alive=False)

    def _lost(self, cause: object) -> HungUp:
        return HungUp(f"the connection to {self._url} is lost ({cause})")


class ModbusTcp:
    """Takes and gives RTU frames, on a connection that carries Modbus TCP."""

    def __init__(self, connection: Port) -> None:
        self._connection = connection
        self._envelope = Envelope()

    def open(self) -> None:
        self._envelope = Envelope()
        self._connection.open()

    def close(self) -> None:
        self._connection.close()

    def retune(self, settings: LineSettings) -> None:
        self._connection.retune(settings)

    def write(self, data: bytes) -> None:
        self._connection.write(self._envelope.wrap(data))

    def read(self, seconds: float) -> bytes:
        return self._envelope.unwrap(self._connection.read(seconds))

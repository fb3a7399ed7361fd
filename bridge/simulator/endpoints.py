"""Where a master meets the simulated wire: a pseudo-terminal, or a TCP port on loopback."""

import os
import socket
import termios
import tty
from contextlib import suppress
from pathlib import Path
from typing import Protocol
from urllib.parse import urlsplit

from bridge.bus.settings import LineSettings, path_of
from bridge.simulator.device import crc16

_SPEEDS = {
    getattr(termios, name): int(name[1:])
    for name in dir(termios)
    if name[0] == "B" and name[1:].isdigit() and name != "B0"
}


class Endpoint(Protocol):
    name: str  # as a bus's `port`

    def descriptors(self) -> list[int]: ...

    def receive(self, descriptor: int) -> bytes: ...

    def send(self, data: bytes) -> None: ...

    def baudrate(self) -> int | None:
        """The master's, where it can choose."""

    def close(self) -> None: ...


class PseudoTerminal:
    def __init__(self, baudrate: int, link: Path | None = None) -> None:
        self._ours, self._theirs = os.openpty()  # theirs stays open, or ours would read errors
        tty.setraw(self._theirs)
        settings = termios.tcgetattr(self._theirs)
        settings[4] = settings[5] = getattr(termios, f"B{baudrate}", 0) or settings[4]
        termios.tcsetattr(self._theirs, termios.TCSANOW, settings)
        os.set_blocking(self._ours, False)
        self.name = os.ttyname(self._theirs)
        self._link = link
        if link:
            if link.is_symlink():
                link.unlink()
            link.symlink_to(self.name)
            self.name = str(link)

    def descriptors(self) -> list[int]:
        return [self._ours]

    def receive(self, descriptor: int) -> bytes:
        with suppress(BlockingIOError):
            return os.read(descriptor, 4096)
        return b""

    def send(self, data: bytes) -> None:
        with suppress(BlockingIOError):  # nobody is listening
            os.write(self._ours, data)

    def baudrate(self) -> int | None:
        return _SPEEDS.get(termios.tcgetattr(self._theirs)[5])

    def close(self) -> None:
        if self._link:
            self._link.unlink(missing_ok=True)
        os.close(self._ours)
        os.close(self._theirs)


class TcpGateway:
    """Transparent. Like most real ones, it serves its newest client."""

    scheme = "tcp"

    def __init__(self, port: int = 0) -> None:
        self._server = socket.create_server(("127.0.0.1", port))
        self._client: socket.socket | None = None
        self._abandoned: list[socket.socket] = []
        self.name = f"{self.scheme}://127.0.0.1:{self._server.getsockname()[1]}"

    def descriptors(self) -> list[int]:
        return [each.fileno() for each in (self._client, self._server) if each]

    def receive(self, descriptor: int) -> bytes:
        if descriptor == self._server.fileno():
            self._drop_client()
            self._client = self._server.accept()[0]
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        elif self._client:
            with suppress(OSError):
                if data := self._client.recv(4096):
                    return data
            self._drop_client()
        return b""

    def send(self, data: bytes) -> None:
        if client := self._client:
            with suppress(OSError):
                client.sendall(data)

    def baudrate(self) -> int | None:
        return None

    def send_own(self, packet: bytes) -> None:
        """Such as a heartbeat."""
        TcpGateway.send(self, packet)

    def hang_up(self) -> None:
        """From any thread."""
        if client := self._client:
            client.shutdown(socket.SHUT_RDWR)

    def go_half_open(self) -> None:
        """Forget the client without telling it, as a gateway does that loses power."""
        if client := self._client:
            self._abandoned.append(client)
        self._client = None

    def close(self) -> None:
        self._drop_client()
        for each in (self._server, *self._abandoned):
            each.close()

    def _drop_client(self) -> None:
        if self._client:
            self._client.close()
        self._client = None


class ModbusTcpGateway(TcpGateway):
    scheme = "modbus-tcp"
    _header = b""
    _reply = b""

    def receive(self, descriptor: int) -> bytes:
        if len(message := super().receive(descriptor)) < 8:
            return b""
        self._header, self._reply = message[:4], b""
        return message[6:] + crc16(message[6:])

    def send(self, data: bytes) -> None:
        self._reply += data
        body = self._reply[:-2]
        if len(body) >= 3 and crc16(body) == self._reply[-2:]:
            super().send(self._header + len(body).to_bytes(2, "big") + body)


def endpoint_for(line: LineSettings) -> Endpoint:
    """At the configured port where that is ours to take, else at a new one."""
    if line.is_gateway:
        url = urlsplit(line.port)
        kind = ModbusTcpGateway if line.is_modbus_tcp else TcpGateway
        return kind((url.port or 0) if url.hostname in ("127.0.0.1", "localhost") else 0)
    link = path_of(line.port).absolute()
    free = not link.is_relative_to("/dev") and not link.exists()
    return PseudoTerminal(line.baudrate, link if free else None)

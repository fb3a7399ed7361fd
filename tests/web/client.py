"""The page's server as a script sees it, with every header in the test's hands."""

import http.client
import json
import socket
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path

from bridge.web.files import FOLDER


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        assert self.headers["Content-Type"] == "application/json"
        return json.loads(self.body)

    @property
    def cookie(self):
        return self.headers["Set-Cookie"].partition(";")[0]


class Client(ExitStack):
    """Headers are keywords: `sec_fetch_site="none"`."""

    def __init__(self, port, source="127.0.0.1"):
        super().__init__()
        self.port = port
        self._source = source

    def get(self, path, **headers):
        return self._ask("GET", path, None, headers)

    def post(self, name, body=None, **headers):
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        return self._ask(
            "POST", f"/api/{name}", body, {"content_type": "application/json"} | headers
        )

    def events(self, **headers):
        connection = self.enter_context(self._connect())
        connection.request("GET", "/api/events", headers=_spelt(headers))
        return Stream(self.enter_context(connection.getresponse()), connection)

    def raw(self, data=b""):
        """A connection that has sent this much, and reads only when the test does."""
        connection = self.enter_context(socket.socket())
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.settimeout(10)
        connection.connect(("127.0.0.1", self.port))
        connection.sendall(data)
        return connection

    def has_all_files(self):
        assert self.get("/").body == (FOLDER / "index.html").read_bytes()
        for path in filter(Path.is_file, FOLDER.rglob("*")):
            assert self.get(f"/static/{path.relative_to(FOLDER)}").body == path.read_bytes(), path

    def _connect(self):
        return closing(http.client.HTTPConnection("127.0.0.1", self.port, 20, (self._source, 0)))

    def _ask(self, method, path, body, headers):
        with self._connect() as connection:
            connection.request(method, path, body, _spelt(headers))
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())


class Stream:
    """Its events, as (kind, data)."""

    def __init__(self, response, connection):
        self.response = response
        self._connection = connection

    def __iter__(self):
        return self

    def __next__(self):
        if not (kind := self.response.readline()):
            raise StopIteration
        data, _ = self.response.readline(), self.response.readline()
        return kind.removeprefix(b"event: ").strip().decode(), json.loads(
            data.removeprefix(b"data: ")
        )

    def next_of(self, wanted):
        return next(data for kind, data in self if kind == wanted)

    def close(self):
        self.response.close()
        self._connection.close()


def head(method, path, *lines):
    return "\r\n".join([f"{method} {path} HTTP/1.1", "Host: localhost", *lines, "", ""]).encode()


def until_closed(connection):
    """All that comes before the server hangs up."""
    received = b""
    with suppress(ConnectionResetError):
        while chunk := connection.recv(65536):
            received += chunk
    return received


def _spelt(headers):
    return {name.replace("_", "-"): value for name, value in headers.items() if value is not None}

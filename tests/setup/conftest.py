import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException

import pytest

from bridge.simulator.endpoints import PseudoTerminal
from bridge.simulator.server import Server
from bridge.simulator.wire import Wire
from tests.support.processes import BUS2MQTT, Process, spare_port, wait_for


class Served(Process):
    """The installed command with its page, asked as a script would."""

    def __init__(self, path, *flags, port):
        super().__init__(BUS2MQTT, "run", path, *flags)
        self.port = port
        self.password = None
        self.events = []

    def ask(self, name, **keys):
        with closing(self._request("POST", name, json.dumps(keys))) as connection:
            return json.load(connection.getresponse())

    def ask_meanwhile(self, name, **keys):
        return ThreadPoolExecutor(1).submit(self.ask, name, **keys)

    def data(self, name, **keys):
        answer = self.ask(name, **keys)
        assert answer["status"] == "ok", f"{answer}\n{self.output}"
        return answer["data"]

    def error(self, name, **keys):
        answer = self.ask(name, **keys)
        assert answer["status"] == "error", answer
        return answer["error"]

    def save(self, text):
        return self.ask("save", text=text, revision=self.data("config")["revision"])

    def set(self, *path, to):
        changes = [{"path": path, "value": to}]
        return self.data("edit", changes=changes, revision=self.data("config")["revision"])

    def shows(self, condition):
        """The first status that meets it."""
        found = lambda: condition(status := self.data("status")) and status  # noqa: E731
        return wait_for(found, explain=lambda: f"{self.data('status')}\n{self.output}")

    def listen(self):
        def gather():
            with closing(stream), suppress(OSError, HTTPException):
                self.events.extend(line.decode() for line in stream)

        stream = self._request("GET", "events").getresponse()
        threading.Thread(target=gather, daemon=True).start()
        return self

    def tells(self, text):
        wait_for(lambda: any(text in each for each in self.events), explain=lambda: self.events)

    def _request(self, method, name, body=None):
        login = {"Authorization": f"Bearer {self.password}"} if self.password else {}
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        headers = {"Content-Type": "application/json"} | login
        connection.request(method, f"/api/{name}", body, headers)
        return connection


@pytest.fixture
def path(tmp_path):
    return tmp_path / "config.yaml"


@pytest.fixture
def serve(stack, path):
    """With `--web`, unless given the port that the file names."""

    def serve(host="127.0.0.1", port_in_file=None):
        port = port_in_file or spare_port()
        flags = [] if port_in_file else ["--web", f"{host}:{port}"]
        served = stack.enter_context(Served(path, *flags, port=port))
        served.says("the page is at")
        return served

    return serve


@pytest.fixture
def plug(stack):
    """Puts modules on a port of their own."""

    def plug(*modules):
        wire = Wire(dict(enumerate(modules)))
        return stack.enter_context(Server(wire, PseudoTerminal(9600))).endpoint.name

    return plug

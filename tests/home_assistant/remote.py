"""Drives `core.py` in a process of its own."""

import json
import subprocess
from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.support.processes import ROOT, spare_port, wait_for


class HomeAssistant:
    def __init__(self, folder, broker_port, release):
        self.is_newest = release == "newest"
        folder.mkdir()
        python = ROOT / ".tools" / f"home-assistant-{release}" / "venv" / "bin" / "python"
        self._command = [python, "-I", Path(__file__).with_name("core.py"), folder, broker_port]

    def __enter__(self):
        automations = ROOT / "examples" / "home-assistant-automation.yaml"
        command = [str(word) for word in (*self._command, spare_port(), automations)]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)
        assert self._process.stdout.readline() == "up\n"
        sockets = psutil.Process(self._process.pid).net_connections()
        if strays := {each.laddr.ip for each in sockets} - {"127.0.0.1"}:
            self._process.kill()
            raise AssertionError(f"Home Assistant has left loopback: {strays}")
        return self

    def __exit__(self, *_):
        try:
            self._process.communicate(timeout=60)
        finally:
            self._process.kill()

    @contextmanager
    def stopped(self):
        assert self.ask("complaints") == []
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()

    def ask(self, *request):
        print(json.dumps(request), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def call(self, entity_id, service, **data):
        self.ask(
            "call", f"{entity_id.partition('.')[0]}.{service}", data | {"entity_id": entity_id}
        )

    def states(self):
        return {key: each["state"] for key, each in self.ask("entities").items() if each["state"]}

    def shows(self, entity_id, state=None, **attributes):
        wanted = attributes | ({"state": state} if state else {})

        def entity():
            return self.ask("entities").get(entity_id, {})

        wait_for(lambda: wanted.items() <= entity().items(), 30, lambda: f"{entity_id}: {entity()}")

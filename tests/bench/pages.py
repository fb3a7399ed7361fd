"""What an open page asks of the bridge, without a browser's load on the machine."""

import threading
from concurrent.futures import ThreadPoolExecutor

from tests.web.client import Client

# The seconds between a view's requests.
VIEWS = (
    {"status": 2},  # the house
    {"status": 2, "line": 1},
    {"status": 2, "watch": 5},  # which wire is this?
)


class OpenPage(Client):
    """Closing it raises whatever has gone wrong."""

    def __init__(self, port, view):
        super().__init__(port)
        self.edges = 0
        self._is_closed = threading.Event()
        self.has_all_files()
        stream, threads = self.events(), self.enter_context(ThreadPoolExecutor())
        chores = [threads.submit(self._poll, *each) for each in view.items()]
        for chore in (*chores, threads.submit(self._follow, stream)):
            self.callback(chore.result)
        self.callback(self._is_closed.set)

    def _follow(self, stream):
        for kind, data in stream:
            if self._is_closed.is_set():
                return
            if kind in ("hello", "house"):
                for name in ("status", "catalogue", "house", "state", "history"):
                    self._ask_for(name)
            self.edges += kind == "state" and "/di" in data["channel"]
        raise AssertionError("the bridge ended the stream")

    def _poll(self, name, seconds):
        self._ask_for(name)
        while not self._is_closed.wait(seconds):
            self._ask_for(name)

    def _ask_for(self, name):
        reply = self.post(name, {})
        assert reply.status == 200, reply.body

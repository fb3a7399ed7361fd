import threading
from urllib.parse import urlsplit

import pytest

from bridge.clock import Clock
from bridge.loop import Loop
from bridge.operations.call import Operation
from bridge.operations.desk import Desk
from bridge.operations.feed import Feed
from bridge.spec.model import WebConfig
from bridge.web.limits import Limits
from bridge.web.server import Server
from tests.web.client import Client


class Door(Client):
    """A real server, desk and loop. `echo` answers at once, and `hold` when the test does."""

    def __init__(self, password, limits):
        self.loop, self.feed = Loop(Clock()), Feed()
        self.echoed, self.held = [], []
        echo = Operation(self._echo, {"text": str}, largest_payload=2 * limits.body)
        desk = Desk({"echo": echo, "hold": Operation(self.held.append)})
        self.server = Server(
            WebConfig(port=0, password=password),
            lambda *request: self.loop.post(desk.submit, *request),
            self.feed,
            limits,
        )
        self.server.start()
        super().__init__(urlsplit(self.server.url).port)
        self._has_ended = False
        threading.Thread(target=self.loop.run_until, args=(lambda: self._has_ended,)).start()
        self.callback(self.loop.post, setattr, self, "_has_ended", True)
        # Not waited for, which would take each test a fifth of a second.
        self.callback(threading.Thread(target=self.server.stop).start)

    def tell(self, kind, data):
        self.loop.post(self.feed.tell, kind, data)

    def _echo(self, call, text=""):
        self.echoed.append(text)
        call.progress({"done": 1})
        call.succeed({"text": text})


@pytest.fixture
def serve(stack):
    def serve(password=None, **limits):
        return stack.enter_context(
            Door(password, Limits(**{"wrong_password_pause": 0.01} | limits))
        )

    return serve


@pytest.fixture
def door(serve):
    return serve()

"""The process around a bridge: its signals, its probes and its exit status."""

import json
import logging
import os
import signal
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from queue import SimpleQueue

from bridge import probe
from bridge.clock import Clock
from bridge.loop import Action, Loop
from bridge.operations.call import Tell
from bridge.running import Running
from bridge.spec.model import Config

log = logging.getLogger(__name__)


class Service:
    def __init__(self, path: Path, read: Callable[[], Config]) -> None:
        self.path = path
        self.loop = Loop(Clock())
        self.running: Running | None = None
        self._read = read
        self._mail = SimpleQueue[Action]()
        self._chores = deque[Action]()  # these turn the loop, and so are done between its turns
        self._status: int | None = None
        self._suspending = False

    def begin(self, config: Config) -> None:
        """Raises PortBusy or UsageError, before the broker or the state file is touched."""
        self.running = Running(config, self._read, self.loop)
        self._chores.appendleft(partial(self.running.start, self._stopped))

    def post(self, action: Action) -> None:
        """For any thread. Unlike the loop's own, it arrives even if that is replaced meanwhile."""
        self._mail.put(action)
        self.loop.post(self._open_mail)

    def stop(self, status: int = 0) -> None:
        """For any thread, and for signal handlers."""
        self._status = max(status, self._status or 0)
        self.loop.post(lambda: None)

    def run(self) -> int:
        """On the main thread, until stopped; returns the exit status."""
        threading.excepthook = self._thread_died
        for number in (signal.SIGTSTP, signal.SIGCONT):
            signal.signal(number, self._on_job_control)
        probe.serve("health", self.path, lambda reply: self.post(lambda: reply(self._verdict())))
        probe.serve("reload", self.path, self._on_reload_probe)
        try:
            while self._chores or not self._stopped():
                if self._chores:
                    self._chores.popleft()()
                elif self._suspending:
                    self._suspend()
                else:
                    self.loop.run_until(lambda: self._stopped() or self._suspending or self._chores)
        finally:
            self._shut_down()
        return self._status or 0

    def reload(self, respond: Tell) -> None:
        assert self.running
        self.running.bridge.desk.submit("reload", b"", respond)

    def _verdict(self) -> str:
        assert self.running
        return self.running.verdict

    def _shut_down(self) -> None:
        if self.running:
            self.running.shut_down()

    def _stopped(self) -> bool:
        return self._status is not None

    def _open_mail(self) -> None:
        while not self._mail.empty():
            self._mail.get()()

    def _on_reload_probe(self, reply: Callable[[str], None]) -> None:
        self.post(partial(self.reload, lambda answer: reply(json.dumps(answer))))

    def _thread_died(self, death: threading.ExceptHookArgs) -> None:
        name = death.thread.name if death.thread else "?"
        log.critical("the thread %s died", name, exc_info=death.exc_value)
        self.stop(1)

    def _on_job_control(self, number: int, _: object) -> None:
        self._suspending = number == signal.SIGTSTP
        self.loop.post(lambda: None)

    def _suspend(self) -> None:
        log.info("ending what is timed, to be suspended")
        if running := self.running:
            running.bridge.halt(self.loop.run_until)
        if self._suspending and not self._stopped():  # unless `fg` came meanwhile
            os.kill(os.getpid(), signal.SIGSTOP)
        self._suspending = False
        if running:
            running.bridge.resume()
        log.info("running again")

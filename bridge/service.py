"""A bridge with its threads, a real broker and real ports."""

import json
import logging
import os
import signal
import threading
from collections.abc import Callable

from bridge import probe
from bridge.app import Bridge
from bridge.clock import Clock
from bridge.loop import Loop
from bridge.mqtt.connection import Connection
from bridge.mqtt.topics import Topics
from bridge.spec.model import Config

log = logging.getLogger(__name__)

_FIRST_LOOK = 2.0  # at the modules before the broker hears of us, so a restart shows no outage


class Service:
    def __init__(self, config: Config, read_again: Callable[[], Config]) -> None:
        """Raises PortBusy, before the broker or the state file is touched."""
        clock = Clock()
        self.loop = Loop(clock)
        self._config = config
        will_topic = Topics(config.mqtt.base_topic).bridge("state")
        self._connection = Connection(config.mqtt, will_topic, self.loop)
        self._bridge = Bridge(config, read_again, self.loop, clock, self._connection)
        self._status: int | None = None
        self._suspending = False

    def stop(self, status: int = 0) -> None:
        """For any thread, and for signal handlers."""
        self._status = max(status, self._status or 0)
        self.loop.post(lambda: None)

    def run(self) -> int:
        """On the main thread, until stopped; returns the exit status."""
        bridge = self._bridge
        threading.excepthook = self._thread_died
        for number in (signal.SIGTSTP, signal.SIGCONT):
            signal.signal(number, self._on_job_control)
        bridge.network.start()
        probe.serve("health", self._config.path, lambda reply: self.loop.post(self._judge, reply))
        probe.serve("reload", self._config.path, lambda reply: self.loop.post(self._reload, reply))
        try:
            self.loop.run_until(lambda: bridge.house.has_heard_all or self._stopped(), _FIRST_LOOK)
            bridge.report_health()
            bridge.session.connecting()
            self._connection.start(bridge.session)
            while not self._stopped():
                self.loop.run_until(lambda: self._stopped() or self._suspending)
                if not self._stopped():
                    self._suspend()
        finally:
            self._shut_down()
        return self._status or 0

    def _stopped(self) -> bool:
        return self._status is not None

    def _judge(self, reply: Callable[[str], None]) -> None:
        reply(self._bridge.health.verdict(self._bridge.outbox.connected, self._connection.trouble))

    def _reload(self, reply: Callable[[str], None]) -> None:
        self._bridge.desk.submit("reload", b"", lambda answer: reply(json.dumps(answer)))

    def _thread_died(self, death: threading.ExceptHookArgs) -> None:
        name = death.thread.name if death.thread else "?"
        log.critical("the thread %s died", name, exc_info=death.exc_value)
        self.stop(1)

    def _on_job_control(self, number: int, _: object) -> None:
        self._suspending = number == signal.SIGTSTP
        self.loop.post(lambda: None)

    def _suspend(self) -> None:
        log.info("ending what is timed, to be suspended")
        self._bridge.halt(self.loop.run_until)
        if self._suspending and not self._stopped():  # unless `fg` came meanwhile
            os.kill(os.getpid(), signal.SIGSTOP)
        self._suspending = False
        self._bridge.resume()
        log.info("running again")

    def _shut_down(self) -> None:
        log.info("stopping")
        self._bridge.shut_down(self.loop.run_until)
        self._connection.stop()
        self.loop.run_until(lambda: all(bus.has_ended for bus in self._bridge.buses), 1)

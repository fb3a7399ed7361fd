"""One bridge from its start to its end, with its threads, a real broker and real ports."""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack

from bridge.app import Bridge
from bridge.bus.line import port_for
from bridge.bus.port import Port
from bridge.bus.settings import LineSettings
from bridge.clock import Clock
from bridge.errors import UsageError
from bridge.loop import Loop
from bridge.mqtt.client import unusable_tls
from bridge.mqtt.connection import Connection
from bridge.mqtt.topics import Topics
from bridge.operations.buses import Buses
from bridge.spec.model import Config

log = logging.getLogger(__name__)

_LONGEST_CLOSE = 30.0  # paho may be looking up a name, or in a TLS handshake
_FIRST_LOOK = 2.0  # at the modules before the broker hears of us, so a restart shows no outage


class Running:
    """Its methods turn the loop, so none may be called from it."""

    def __init__(self, config: Config, read_again: Callable[[], Config], loop: Loop) -> None:
        """Raises PortBusy or UsageError, before the broker or the state file is touched."""
        self._loop = loop
        self.connection = connection_for(config, loop)
        with ExitStack() as unless_built:

            def port(line: LineSettings, clock: Clock) -> Port:
                made = port_for(line, clock)
                unless_built.callback(made.close)  # the next bus's may be busy
                return made

            self.bridge = Bridge(config, read_again, loop, Clock(), self.connection, port)
            unless_built.pop_all()

    @property
    def verdict(self) -> str:
        return self.bridge.health.verdict(self.bridge.outbox.connected, self.connection.trouble)

    @property
    def buses(self) -> Buses:
        return Buses(lambda: self.bridge.config, lambda: self.bridge.buses, self._loop)

    def start(self, is_stopped: Callable[[], bool]) -> None:
        bridge = self.bridge
        bridge.network.start()
        self._loop.run_until(lambda: bridge.house.has_heard_all or is_stopped(), _FIRST_LOOK)
        bridge.report_health()
        bridge.session.connecting()
        self.connection.start(bridge.session)

    def shut_down(self) -> None:
        log.info("stopping")
        self.bridge.shut_down(self._loop.run_until)
        self.connection.stop()
        self._loop.run_until(lambda: all(bus.has_ended for bus in self.bridge.buses), 1)

    def make_way(self) -> None:
        """After `shut_down`, for another bridge in this process."""
        closing = threading.Thread(target=self.connection.close, name="closing", daemon=True)
        closing.start()
        closing.join(_LONGEST_CLOSE)


def connection_for(config: Config, loop: Loop) -> Connection:
    """Not yet started. Raises UsageError."""
    try:
        return Connection(config.mqtt, Topics(config.mqtt.base_topic).bridge("state"), loop)
    except OSError as error:
        raise UsageError(f"{config.path}: {unusable_tls(error)}") from None

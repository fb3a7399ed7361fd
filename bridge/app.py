"""The bridge: the only place that knows all of its parts."""

import logging
import threading
from collections.abc import Callable

from bridge import probe
from bridge.bus.bus import Bus
from bridge.bus.line import Line, port_for
from bridge.bus.port import Port
from bridge.bus.settings import LineSettings
from bridge.bus.station import Station
from bridge.bus.writes import Urgency
from bridge.clock import Clock
from bridge.config.model import Config
from bridge.entities.entity import Surroundings
from bridge.entities.house import House
from bridge.entities.terminal import Done
from bridge.health import Health
from bridge.loop import Loop
from bridge.modules.channel import Readings, Value
from bridge.mqtt.connection import Connection
from bridge.mqtt.outbox import Broker, Outbox, as_json
from bridge.mqtt.session import Session
from bridge.mqtt.topics import Topics
from bridge.state_file import StateFile

log = logging.getLogger(__name__)

_FIRST_LOOK = 2.0  # at the modules before the broker hears of us, so a restart shows no outage
_LAST_WRITES = 3.0
_HEALTH_EVERY = 10.0


def stations_on(config: Config, bus: str) -> list[Station]:
    devices = config.devices_on(bus)
    return [Station(each.id, each.driver(), each.intervals, each.timeout) for each in devices]


class Bridge:
    """The parts, wired together. It starts no thread, so a test can drive it on its own clock."""

    def __init__(
        self,
        config: Config,
        loop: Loop,
        clock: Clock,
        broker: Broker,
        ports: Callable[[LineSettings, Clock], Port] = port_for,
    ) -> None:
        self._loop = loop
        self.buses = [
            Bus(name, Line(line, ports(line, clock), clock), stations, self, clock)
            for name, line in config.buses.items()
            if (stations := stations_on(config, name))
        ]
        self._bus_of = {station.name: bus for bus in self.buses for station in bus.stations}
        self.outbox = Outbox(config, broker)
        self.memory = StateFile(config, loop)
        around = Surroundings(loop, self.outbox, self.memory)
        self.house = House(config, around, self._write)
        self.session = Session(config, broker, self.outbox, self.house, around.actuators, loop)
        self.health = Health(self.buses, clock.now)
        self._health_topic = Topics(config.mqtt.base_topic).bridge("health")
        self.report_health()
        loop.every(_HEALTH_EVERY, self.report_health)

    def report_health(self) -> None:
        self.outbox.retain(self._health_topic, as_json(self.health.report()))

    def came_online(self, device: str, readings: Readings) -> None:
        self._loop.post(self.house.came_online, device, readings)

    def went_offline(self, device: str) -> None:
        self._loop.post(self.house.went_offline, device)

    def read(self, device: str, readings: Readings, is_news: bool) -> None:
        if is_news or self.house.is_timing:  # else the loop's thread need not be woken
            self._loop.post(self.house.read, device, readings)

    def _write(self, device: str, channel: str, value: Value, urgency: Urgency, done: Done) -> None:
        self._bus_of[device].write(
            device, channel, value, urgency, lambda failure: self._loop.post(done, failure)
        )


class Service:
    """A bridge with its threads, a real broker and real ports."""

    def __init__(self, config: Config) -> None:
        clock = Clock()
        self.loop = Loop(clock)
        self._config = config
        will_topic = Topics(config.mqtt.base_topic).bridge("state")
        self._connection = Connection(config.mqtt, will_topic, self.loop)
        self._bridge = Bridge(config, self.loop, clock, self._connection)
        self._status: int | None = None

    def stop(self, status: int = 0) -> None:
        """For any thread, and for signal handlers."""
        self._status = max(status, self._status or 0)
        self.loop.post(lambda: None)

    def run(self) -> int:
        """Until stopped; returns the exit status. Raises PortBusy before the broker is touched."""
        bridge = self._bridge
        for bus in bridge.buses:
            bus.claim()
        threading.excepthook = self._thread_died
        threads = [threading.Thread(target=b.run, name=b.name, daemon=True) for b in bridge.buses]
        for thread in threads:
            thread.start()
        probe.serve(self._config.path, lambda reply: self.loop.post(self._judge, reply))
        try:
            self.loop.run_until(lambda: bridge.house.has_heard_all or self._stopped(), _FIRST_LOOK)
            bridge.report_health()
            bridge.session.connecting()
            self._connection.start(bridge.session)
            self.loop.run_until(self._stopped)
        finally:
            self._shut_down(threads)
        return self._status or 0

    def _stopped(self) -> bool:
        return self._status is not None

    def _judge(self, reply: Callable[[str], None]) -> None:
        reply(self._bridge.health.verdict(self._bridge.outbox.connected, self._connection.trouble))

    def _thread_died(self, death: threading.ExceptHookArgs) -> None:
        name = death.thread.name if death.thread else "?"
        log.critical("the thread %s died", name, exc_info=death.exc_value)
        self.stop(1)

    def _shut_down(self, threads: list[threading.Thread]) -> None:
        bridge = self._bridge
        log.info("stopping")
        bridge.house.shut_down()
        self.loop.run_until(lambda: not bridge.house.unconfirmed, _LAST_WRITES)
        if unconfirmed := bridge.house.unconfirmed:
            log.warning("not confirmed, so perhaps still on: %s", ", ".join(unconfirmed))
        for bus in bridge.buses:
            bus.stop()
        bridge.memory.close()
        self._connection.stop()
        for thread in threads:
            thread.join(1)

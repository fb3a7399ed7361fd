"""`bus2mqtt demo`"""

import argparse
import logging
import os
import shlex
import shutil
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from bridge.cli import log
from bridge.cli.common import on_stop_signal, say, typed, with_ports
from bridge.config.load import load
from bridge.demo.residents import Residents
from bridge.demo.view import View
from bridge.errors import UsageError
from bridge.service import Service
from bridge.simulator.building import Building
from bridge.simulator.endpoints import PseudoTerminal
from bridge.simulator.server import Server
from bridge.spec import values
from bridge.spec.model import Config, MqttConfig

EXAMPLE = Path(__file__).parents[1] / "demo" / "house.yaml"
_LIGHT = "hall/do5"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--broker",
        type=_broker,
        metavar="HOST[:PORT]",
        help="use this broker, not an embedded one; log in with $MQTT_USERNAME and $MQTT_PASSWORD",
    )
    parser.add_argument(
        "--base-topic",
        type=typed(values.topic),
        default="bus2mqtt-demo",
        help="(default: %(default)s, which keeps clear of a real bridge on the same broker)",
    )


def main(args: argparse.Namespace) -> int:
    config = load(EXAMPLE)
    if not args.verbose:
        logging.getLogger("bridge").setLevel(logging.WARNING)
    with ExitStack() as parts:
        mqtt = replace(args.broker or _embedded_broker(parts), base_topic=args.base_topic)
        building = Building(config)
        ports = []
        for bus, wire in building.wires.items():
            server = parts.enter_context(Server(wire, PseudoTerminal(wire.baudrate)))
            ports.append(f"{bus}={server.endpoint.name}")
        state_dir = Path(parts.enter_context(tempfile.TemporaryDirectory()))

        def read() -> Config:
            return replace(with_ports(load(EXAMPLE), ports), mqtt=mqtt, state_dir=state_dir)

        service = Service(config := read(), read)
        on_stop_signal(service.stop)
        Residents(building, service.loop).move_in()
        say(f"A simulated house runs on the broker at {mqtt.host}:{mqtt.port}. Ctrl-C ends it.")
        say(f"To switch the porch light, paste this into another terminal:\n\n  {_hint(mqtt)}\n")
        parts.enter_context(View(config))
        parts.enter_context(log.in_background())
        return service.run()


def _broker(text: str) -> MqttConfig:
    try:
        url = urlsplit(f"//{text}")
        if url.hostname and url.netloc == text:
            login = os.environ.get("MQTT_USERNAME"), os.environ.get("MQTT_PASSWORD")
            return MqttConfig(typed(values.host)(url.hostname), url.port or 1883, *login)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError("write HOST or HOST:PORT, as in localhost:1883")


def _embedded_broker(parts: ExitStack) -> MqttConfig:
    try:
        from bridge.demo.broker import EmbeddedBroker
    except ImportError:
        raise UsageError(
            "the embedded broker is not installed: run `pip install 'amqtt>=0.12,<0.13'`, "
            "or name your own with --broker HOST"
        ) from None
    return MqttConfig("127.0.0.1", parts.enter_context(EmbeddedBroker()).port)


def _hint(mqtt: MqttConfig) -> str:
    """With mosquitto_pub where there is one; else with what the demo itself has brought."""
    topic = f"{mqtt.base_topic}/{_LIGHT}/set"
    if shutil.which("mosquitto_pub") or mqtt.username:
        login = ' -u "$MQTT_USERNAME" -P "$MQTT_PASSWORD"' if mqtt.username else ""
        return (
            f"mosquitto_pub -h {mqtt.host} -p {mqtt.port}{login} -t {shlex.quote(topic)} -m TOGGLE"
        )
    call = f"p.single('{topic}', 'TOGGLE', hostname='{mqtt.host}', port={mqtt.port})"
    return f'{shlex.quote(sys.executable)} -c "import paho.mqtt.publish as p; {call}"'

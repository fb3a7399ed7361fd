"""What a broker will not take. Over MQTT 3.1.1 it just hangs up; a client of MQTT 5 is told."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from paho.mqtt.enums import MQTTProtocolVersion

from bridge.mqtt.client import KEEPALIVE, client_for
from bridge.spec.model import MqttConfig

_PATIENCE = 1.0


@dataclass(frozen=True)
class Limits:
    largest_packet: float = math.inf
    retains: bool = True
    highest_qos: int = 2


def ask_for_limits(config: MqttConfig) -> Limits:
    """On a connection of its own. A broker that does not say has none."""
    greetings: list[Any] = []
    with suppress(Exception):  # paho raises all sorts at a broker that lacks MQTT 5
        client = client_for(config, f"{config.base_topic}-limits", MQTTProtocolVersion.MQTTv5)
        client.on_connect = lambda *told: greetings.append(told[-1])
        client.connect(config.host, config.port, KEEPALIVE)
        deadline = time.monotonic() + _PATIENCE
        while not greetings and time.monotonic() < deadline and not client.loop(0.1):
            pass
        client.disconnect()
    said = greetings[0] if greetings else None
    return Limits(
        getattr(said, "MaximumPacketSize", math.inf),
        bool(getattr(said, "RetainAvailable", True)),
        getattr(said, "MaximumQoS", 2),
    )


def packet_size(topic: str, payload: str) -> int:
    body = 2 + len(topic.encode()) + len(payload.encode())
    return 1 + math.ceil(body.bit_length() / 7) + body

"""The connection to the broker, on paho's thread. What it hears, it posts to the loop."""

import logging
import socket
import ssl
import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from bridge.config.model import MqttConfig, Tls
from bridge.loop import Loop
from bridge.sockets import tune

log = logging.getLogger(__name__)

_KEEPALIVE = 10
_SHORT_LIFE = 10.0
_CLASH_AFTER = 3  # short-lived connections in a row
_WAITING_MESSAGES = 1000


class Session(Protocol):
    """Called on the loop."""

    def connected(self) -> None: ...

    def disconnected(self) -> None: ...

    def received(self, topic: str, payload: bytes, retained: bool) -> None: ...


class Connection:
    """Everything goes at QoS 0: paho would queue anything else, and replay it when it is stale."""

    def __init__(self, config: MqttConfig, will_topic: str, loop: Loop) -> None:
        """Raises OSError if the TLS files are not usable."""
        self._config = config
        self._will_topic = will_topic
        self._loop = loop
        self._name = f"the broker at {config.host}:{config.port}"
        self._complaint = ""
        self._connected_at: float | None = None
        self._short_lives = 0
        self._refused = False
        self._pings: dict[int | None, Callable[[], None]] = {}
        self._room = threading.Semaphore(_WAITING_MESSAGES)
        client = self._client = Client(CallbackAPIVersion.VERSION2, client_id=config.base_topic)
        if config.username:
            client.username_pw_set(config.username, config.password)
        if config.tls:
            client.tls_set_context(_tls_context(config.tls))
        client.will_set(will_topic, "offline", qos=1, retain=True)
        client.reconnect_delay_set(1, 2)
        client.connect_timeout = 2
        client.on_socket_open = lambda _, __, opened: tune(opened, _KEEPALIVE)  # type: ignore[arg-type]
        client.on_connect = self._on_connect
        client.on_connect_fail = self._on_connect_fail
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        client.on_subscribe = self._on_subscribe
        client.on_unsubscribe = lambda _, __, number, *___: loop.post(self._answered, number)

    def start(self, session: Session) -> None:
        self._session = session
        self._client.connect_async(self._config.host, self._config.port, _KEEPALIVE)
        self._client.loop_start()

    def stop(self) -> None:
        if self._client.is_connected():
            self._client.on_disconnect = self._client.on_message = None
            self._room.release(_WAITING_MESSAGES)
            farewell = self._client.publish(self._will_topic, "offline", qos=1, retain=True)
            if not farewell.rc:
                farewell.wait_for_publish(2)
            if not farewell.rc and farewell.is_published():  # else the last will says it
                self._client.disconnect()

    def publish(self, topic: str, payload: str, retain: bool) -> None:
        self._client.publish(topic, payload, retain=retain)

    def subscribe(self, topics: Sequence[str]) -> None:
        self._client.subscribe([(topic, 0) for topic in topics])

    def ping(self, answered: Callable[[], None]) -> None:
        # paho keeps MQTT's own ping to itself. Leaving a topic that we never joined does as well.
        failed, number = self._client.unsubscribe(self._will_topic)
        if not failed:
            self._pings[number] = answered

    def _answered(self, number: int) -> None:
        if answered := self._pings.pop(number, None):
            answered()

    def _on_connect(self, _: Client, __: Any, ___: Any, reason: ReasonCode, ____: Any) -> None:
        self._refused = reason.is_failure
        if not reason.is_failure:
            if self._short_lives < _CLASH_AFTER:
                log.info("connected to %s", self._name)
                self._complaint = ""
            self._connected_at = self._loop.now()
            self._loop.post(self._session.connected)
        elif reason in ("Not authorized", "Bad user name or password"):
            self._complain("refuses the login; check the `username` and `password` under `mqtt`")
        else:
            self._complain(f"refuses the connection: {reason}")

    def _on_connect_fail(self, *_: Any) -> None:
        error = sys.exception()  # paho calls this while it handles the error
        if isinstance(error, ssl.SSLCertVerificationError):
            cause = error.verify_message.partition(",")[0]  # the rest would name a secret host
            cure = (
                "give its authority as `tls: {ca_file: …}`, and a `host` that the certificate names"
            )
            self._complain(f"has a certificate that is not trusted ({cause}); {cure}")
        elif isinstance(error, ssl.SSLError | ConnectionResetError) and self._config.tls:
            self._complain(f"fails the TLS handshake ({error}); is `port` its TLS port?")
        elif isinstance(error, socket.gaierror):
            self._complain("cannot be found by that name; check `host`")
        else:
            self._complain(f"cannot be reached ({getattr(error, 'strerror', None) or error})")

    def _on_disconnect(self, *_: Any) -> None:
        if self._connected_at is None:
            if not self._refused:
                self._complain(
                    "hangs up at once; does this port need `tls`, or a client certificate?"
                )
            return
        brief = self._loop.now() - self._connected_at < _SHORT_LIFE
        self._short_lives = self._short_lives + 1 if brief else 0
        self._connected_at = None
        self._loop.post(self._pings.clear)
        self._loop.post(self._session.disconnected)
        if self._short_lives < _CLASH_AFTER:
            self._complain("is gone")
        else:
            self._complain(
                f"keeps dropping the connection, as it does when another client has the same "
                f'client id, "{self._config.base_topic}"; give each bridge its own `base_topic`'
            )

    def _on_subscribe(self, _: Client, __: Any, ___: int, reasons: Any, ____: Any) -> None:
        if any(reason.is_failure for reason in reasons):
            log.warning("%s refuses a subscription; check this user's access rights", self._name)

    def _on_message(self, _: Client, __: Any, message: MQTTMessage) -> None:
        try:
            topic = message.topic
        except UnicodeDecodeError:
            return
        self._room.acquire()  # a flood waits at the broker, not in our memory
        self._loop.post(self._deliver, topic, bytes(message.payload), message.retain)

    def _deliver(self, topic: str, payload: bytes, retained: bool) -> None:
        self._room.release()
        self._session.received(topic, payload, retained)

    def _complain(self, complaint: str) -> None:
        if complaint != self._complaint:
            self._complaint = complaint
            log.warning("%s %s. Trying again", self._name, complaint.rstrip("."))


def _tls_context(tls: Tls) -> ssl.SSLContext:
    context = ssl.create_default_context(cafile=tls.ca_file)
    if tls.cert_file:
        context.load_cert_chain(tls.cert_file, tls.key_file, password="")  # never ask a terminal
    return context

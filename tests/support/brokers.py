"""A real broker on loopback, and a client that listens to it."""

import socket
import subprocess
import time

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from bridge.demo.broker import EmbeddedBroker
from tests.support.needs import find_program, program
from tests.support.processes import Process, is_listening, spare_port, wait_for
from tests.support.records import Heard, Message


class Mosquitto:
    """It keeps nothing, so a restart loses the retained messages."""

    def __init__(self, folder, settings="", login=None):
        self.port = spare_port()
        self._program = program("mosquitto")
        self._file = folder / "mosquitto.conf"
        lines = ["user root", "set_tcp_nodelay true", f"listener {self.port} 127.0.0.1", settings]
        lines.append(f"allow_anonymous {'false' if login else 'true'}")
        if login:
            passwords = folder / "passwords"
            subprocess.run([program("mosquitto_passwd"), "-c", "-b", passwords, *login], check=True)
            lines.append(f"password_file {passwords}")
        self._file.write_text("\n".join(lines) + "\n")
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self.process = Process(self._program, "-c", self._file)
        wait_for(lambda: is_listening(self.port), explain=lambda: self.process.output)
        self.process.says("connection from")  # until its loop runs, it can lose a SIGTERM
        return self

    def stop(self):
        if self.process:
            self.process.stop()


def any_broker(folder):
    return Mosquitto(folder) if find_program("mosquitto") else EmbeddedBroker(spare_port())


class Observer(Heard):
    def __init__(self, port, base="bus2mqtt", login=None, ca_file=None, topic="#"):
        super().__init__(base)
        self._port = port
        self.subscribed = False
        client = self.client = Client(CallbackAPIVersion.VERSION2)
        client.on_socket_open = lambda _, __, opened: opened.setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
        )
        client.on_connect = lambda *_: client.subscribe(topic)
        client.on_subscribe = lambda *_: setattr(self, "subscribed", True)
        client.on_disconnect = lambda *_: setattr(self, "subscribed", False)
        client.on_message = self._on_message
        client.reconnect_delay_set(0.1, 0.1)
        if login:
            client.username_pw_set(*login)
        if ca_file:
            client.tls_set(str(ca_file))

    def __enter__(self):
        self.client.connect("127.0.0.1", self._port)
        self.client.loop_start()
        wait_for(lambda: self.subscribed)
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def send(self, ref, payload, retain=False):
        return self.client.publish(f"{self.base}/{ref}/set", payload, retain=retain)

    def sees(self, topic, payload, within=20):
        recent = lambda: f"{topic} is {self.all(topic)[-5:]}, not {payload}"  # noqa: E731
        wait_for(lambda: self.last(topic) == payload, within, recent)

    def _on_message(self, _, __, message):
        payload = message.payload.decode(errors="replace")
        self.note(Message(time.monotonic(), message.topic, payload, message.retain))

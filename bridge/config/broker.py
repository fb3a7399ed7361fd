"""The `mqtt` section."""

from pathlib import Path

import voluptuous as vol

from bridge.config import schema
from bridge.spec import values
from bridge.spec.model import MqttConfig, Tls
from bridge.spec.nodes import Map
from bridge.spec.problems import Fields, Problems


def read_mqtt(root: Fields, folder: Path, problems: Problems) -> MqttConfig:
    fields = problems.section(root.get("mqtt"), schema.MQTT, "`mqtt`", root.place, schema.HOMES)
    if fields.get("password") and not fields.given("username"):
        fields.complain("password", "needs a `username` beside it")
    if fields.get("transport") == "websockets":
        if not fields.given("port"):
            fields.complain("transport", "websockets have no usual port; add one, such as 9001")
    elif "path" in fields and not fields.is_wrong("transport"):
        fields.complain("path", "is for `transport: websockets`; add that, or remove this")
    fields["tls"] = _read_tls(fields, folder, problems)
    fields.setdefault("port", 8883 if fields["tls"] else 1883)
    return MqttConfig(**fields)


def _read_tls(mqtt: Fields, folder: Path, problems: Problems) -> Tls | None:
    if not isinstance(node := mqtt.get("tls", "false"), Map):
        try:
            return Tls() if values.boolean(node) else None
        except vol.Invalid:
            mqtt.complain("tls", "write true, false, or {ca_file: …, cert_file: …, key_file: …}")
            return None
    fields = problems.section(node, schema.TLS, "`tls`", node.place)
    if fields.given("key_file"):
        fields.require("cert_file", "a key needs its certificate")
    files = {key: folder / name for key, name in fields.items()}
    for key, file in files.items():
        try:
            file.open("rb").close()
        except OSError as error:
            fields.complain(key, f"{file} cannot be read ({error.strerror}); check the path")
    return Tls(**files)

import os

import pytest

from bridge.config.load import load
from tests.editing.using import HOUSE, LOGIN, drop, edit, put, refusal, retype

PROFILE = "channels: {k1: {table: coil, register: 0}}\n"


@pytest.fixture(params=["hunter2", "!secret word", "!env WORD"], ids=["typed", "secret", "env"])
def file(request, stored, folder, monkeypatch):
    """With a stored password of each kind."""
    monkeypatch.setenv("WORD", "hunter2")
    (folder / "secrets.yaml").write_text("word: hunter2\nhunter2: x\n")
    return stored(LOGIN.replace("hunter2", request.param) + HOUSE)


def shown_password(file):
    return file.read().text.splitlines()[3].removeprefix("  password: ")


@pytest.mark.parametrize(
    "name", ["!env HOME", "!secret other", "!<!env> HOME", "Hall\n    <<: {name: !env HOME}"]
)
def test_no_secret_is_newly_named(file, name):
    assert "is new" in refusal(retype, file, "Hall", name)
    (mistake,) = file.check(file.read().text.replace("Hall", name)).mistakes
    assert "is new" in mistake.message


def test_nor_by_a_form(file):
    assert "is new" in refusal(edit, file, put("devices/hall/name", {"tag": "!env HOME"}))


@pytest.mark.parametrize("use", ["name: {}", "name: *word", "<<: {{name: *word}}", "gap: *word"])
def test_no_secret_moves_to_another_key(file, use):
    contents, password = file.read(), shown_password(file)
    text = contents.text.replace(password, f"&word {password}")
    text = text.replace("name: Hall", use.format(password))
    assert "may not move" in refusal(type(file).save, file, text, contents.revision)


def test_no_merge_carries_a_password_elsewhere(file):
    assert "may not move" in refusal(retype, file, "mqtt:", "web: &all")


@pytest.mark.parametrize(
    "line",
    [
        "# <hidden-1>",
        "# password: <hidden-9>",
        "    channels: {password:<hidden-1>: {}}",
        "x-<hidden-1>: 1",
        "x-password:<hidden-1>: 1",
    ],
)
def test_a_mask_opens_nowhere_else(stored, line):
    assert "<hidden-" in refusal(retype, stored(LOGIN + HOUSE), "Hall\n", f"Hall\n{line}\n")


def test_a_password_is_not_left_bare_at_its_anchor(stored):
    file = stored("x-word: &word hunter2\n" + LOGIN.replace("hunter2", "*word") + HOUSE)
    assert ":1: <hidden-1> is a password" in refusal(edit, file, drop("mqtt/password"))


@pytest.mark.parametrize(
    "change",
    [
        put("mqtt/host", "other.lan"),
        drop("mqtt/host"),
        put("mqtt/port", 1884),
        put("mqtt/tls", True),
        put("mqtt/transport", "websockets"),
    ],
)
def test_a_stored_password_goes_to_no_other_broker(file, change):
    assert "type it anew" in refusal(edit, file, change)


def test_a_form_may_spell_out_the_defaults_and_return_what_it_was_given(file):
    edit(file, put("mqtt", file.values(["mqtt"]) | {"port": 1883, "tls": False}))
    assert load(file.path).mqtt.password == "hunter2"


@pytest.mark.parametrize("key", ["devices/hall/profile", "state_dir", "mqtt/tls/key_file"])
@pytest.mark.parametrize(
    "name",
    ["../out.yaml", " ../out.yaml", "link.yaml", "secrets.yaml", "twin.yaml", "config.yaml.bak"],
)
def test_no_file_outside_the_folder_or_with_secrets_is_named(stored, folder, key, name):
    (folder.parent / "out.yaml").write_text("hunter2: x\n")
    (folder / "secrets.yaml").write_text("hunter2: x\n")
    (folder / "link.yaml").symlink_to("../out.yaml")
    os.link(folder / "secrets.yaml", folder / "twin.yaml")
    file = stored(HOUSE.replace("WJ60", "modbus"))
    assert "edit the file itself" in refusal(edit, file, put(key, name))


def test_a_forbidden_profile_is_not_read_on_the_way(stored, folder):
    file = stored(HOUSE.replace("WJ60", "modbus"))
    changes = put("devices/hall/profile", "../out.yaml"), put("devices/hall/channels/k/name", "K")
    assert "outside" in refusal(edit, file, *changes, drop("devices/hall/profile"))


def test_files_in_the_folder_and_those_named_before_are_allowed(stored, folder):
    (folder.parent / "out.yaml").write_text(PROFILE)
    (folder / "in.yaml").write_text(PROFILE)
    file = stored(HOUSE.replace("model: WJ60", "profile: ../out.yaml"))
    edit(
        file,
        put("devices/a", {"profile": "../out.yaml", "address": 2}),
        put("devices/b", {"profile": "in.yaml", "address": 3}),
        put("state_dir", "memory"),
    )


@pytest.mark.parametrize("port", ["/dev/null", "/dev/tty1/..", "../nothing", "config.yaml"])
def test_a_port_must_be_a_serial_one(stored, port):
    assert "no serial port" in refusal(edit, stored(HOUSE), put("buses/main/port", port))


@pytest.mark.parametrize("port", ["/dev/ttyAMA7", "/dev/serial/by-id/usb-x", "tcp://gateway:4196"])
def test_ports_and_gateways_are_allowed(stored, port):
    assert port in edit(stored(HOUSE), put("buses/main/port", port))

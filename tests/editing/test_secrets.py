import pytest

from bridge.config.load import load
from tests.editing.using import HOUSE, LOGIN, drop, edit, put, refusal, retype

SOUND = [
    LOGIN,
    "mqtt: {username: me, PassWord: 'hunter2, }', port: 1883}\n",
    "mqtt: {username: me, password: 12,2hunter2}\n",
    'mqtt:\n  username: me\n  "pass\\x77ord":\thunter2  # mine\n',
    "mqtt:\n  password: >-\n    hunter2\n    hunter2\n  username: me\n",
    "mqtt:\n  password:\n    a\n    hunter2\n  username: me\n",
    "x-word: &word hunter2\nmqtt: {username: me, password: *word}\n",
    "x-login: &login {username: me, password: hunter2}\nmqtt: {<<: *login, password: hunter2b}\n",
    "web: {password: hunter2}\n",
    "x-web: {password: null}\nmqtt:\n  password:  # none yet\n  port: 1883\n",
    "# password: hunter2\n#   mqtt: {password: hunter2, port: 1}\n",
    "# password: |\n#   hunter2\n",
    "mqtt: {port: 1}  # old password: hunter2\n",
    "x-word: &word hunter2\n# password: *word\n",
    "```yaml\n# <hidden-1> <hidden-7>\n" + LOGIN,
]
MISTYPED = [
    *(f"password: {start}hunter2" for start in ["@", "*", "&", "!", "#", "'", '"', "{", "a: "]),
    "password: [hunter2]",
    "password:hunter2",
    "password hunter2",
    "pasword: hunter2",
    "password: 'it's hunter2'",
]


@pytest.mark.parametrize("top", SOUND)
def test_a_password_is_masked_and_survives(stored, top):
    file = stored(top + HOUSE)
    assert "hunter2" not in f"{file.read()} {file.values()}"
    retype(file, "Hall", "Porch")
    assert edit(file, put("devices/hall/name", "Attic")) == top + HOUSE.replace("Hall", "Attic")


@pytest.mark.parametrize("top", SOUND[:3] + SOUND[4:])
def test_a_broken_file_is_masked_too(stored, top):
    assert "hunter2" not in stored("oops: [\n" + top + HOUSE).read().text


@pytest.mark.parametrize("line", MISTYPED)
def test_a_mistyped_password_is_neither_shown_nor_quoted(stored, line):
    file = stored(f"mqtt:\n  username: me\n  {line}\n{HOUSE}")
    text = file.read().text
    assert "hunter2" not in f"{text} {file.check(text)}"
    assert text.endswith(HOUSE)


@pytest.mark.parametrize(
    "keys",
    [
        "username: me, password: a,hunter2,hunter2, port: 1",
        "host: 'mqtt://me:hunter2@b.lan'",
        "username: me, password hunter2",
        "username: me, pass: hunter2",
    ],
)
def test_a_password_that_is_mistyped_in_braces_or_part_of_an_address_is_masked(stored, keys):
    file = stored(f"mqtt: {{{keys}}}\n{HOUSE}")
    report = file.check(file.read().text)
    assert report.mistakes
    assert "hunter2" not in f"{file.read()} {file.values()} {report}"


def test_what_is_no_password_shows(stored):
    text = "mqtt: {password: !secret mqtt}\n# password: !env X\nchannels: {password: {bit: 1}}\n"
    assert stored(text).read().text == text


@pytest.mark.parametrize("password", ["hunter2", "!env WORD"])
def test_mending_a_broken_file_keeps_its_password(stored, monkeypatch, password):
    monkeypatch.setenv("WORD", "hunter2")
    file = stored(LOGIN.replace("hunter2", password) + HOUSE.replace("Hall", "[Hall"))
    retype(file, "[Hall", "Hall")
    assert load(file.path).mqtt.password == "hunter2"


def test_the_revision_does_not_confirm_a_guess(stored):
    file = stored("# password: hunter2\n" + HOUSE)
    assert file.read().revision != retype(file, "<hidden-1>", "hunter2").revision


@pytest.mark.parametrize("word", ["new", "010", "a: b # c", "!env HOME", " é,\xa0\t'\"\\\n"])
def test_a_password_from_a_form_goes_to_the_secrets(stored, folder, word):
    file = stored(LOGIN + HOUSE)
    text = edit(file, put("mqtt/password", word), put("mqtt/host", "other.lan"))
    assert "  password: !secret mqtt_password\n" in text
    assert load(file.path).mqtt.password == word
    assert (folder / "secrets.yaml").stat().st_mode & 0o777 == 0o600


def test_typed_passwords_join_the_secrets_that_are_there(stored, folder):
    file, secrets = stored(LOGIN + HOUSE), folder / "secrets.yaml"
    secrets.write_bytes(before := b"# mine\r\nmqtt_password: 'old'  # keep\r\n")
    contents = retype(file, "<hidden-1>", "one\nweb: {password: two}")
    assert "!secret mqtt_password_2\nweb: {password: !secret web_password}" in contents.text
    assert secrets.read_bytes() == before + b"mqtt_password_2: one\r\nweb_password: two\r\n"
    assert secrets.stat().st_mode & 0o777 == 0o600


def test_broken_secrets_are_not_added_to(stored, folder):
    (folder / "secrets.yaml").write_text("a: hunter2\na: hunter2\n")
    assert "secrets.yaml:2" in refusal(edit, stored(LOGIN + HOUSE), put("mqtt/password", "new"))


def test_a_refused_save_stores_no_password(stored):
    changes = put("mqtt/password", "new"), drop("devices/hall/address")
    assert "no `address`" in refusal(edit, stored(LOGIN + HOUSE), *changes)

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.command import Rejected, parse
from tests.support.houses import wj33, wj60

EVERY_KIND = {
    "io": wj60("di0, do0, do1: {type: pulse}, do2: {type: cover, close: do3, travel_time: 9s}"),
    "dim": wj33("ao0, ao1: {type: light}, ao2: {type: fan}, ao3: {type: valve}"),
}
OUTPUTS = ["io/do0", "io/do1", "io/do2", "dim/ao0", "dim/ao1", "dim/ao2", "dim/ao3"]
HOSTILE = [
    *(b"", b" ", b"\xff\xfe", b"ON\x00", b"\x1b[2J\nON", "\u0661".encode(), "O\u200bN".encode()),
    *(b"NaN", b"nan", b"inf", b"-Infinity", b"1e999", b"1_0", b"0x1", b"-1", b"1000", b"null"),
    *(b"{}", b"[]", b"[1]", b"{", b'{"state": null}', b'{"state": ["ON"]}', b'{"state": {}}'),
    *(b'{"value": NaN}', b'{"value": 1e999}', b'{"value": "x"}', b'{"state": "\\ud800"}'),
    *(b'{"state": "ON", "brightness": 256}', b'{"state": "ON", "brightness": "nine"}'),
    *(b'{"state": "ON", "brightness": true}', b'{"state": "ON", "transition": -1}'),
    *(b'{"state": "ON", "transition": Infinity}', b'{"state": "OFF", "state": "ON"}'),
    *(b'{"state": "ON", "value": 0}', b'{"state":' + b"[" * 1000, b"9" * 1000),
    *(b"ON" + b" " * 1023, b"[" * 3_000_000),
]


@pytest.mark.parametrize(
    ("on", "off"),
    [
        ("ON", "OFF"),
        ("on", "Off"),
        ("TOGGLE", "toggle"),
        ("true", "FALSE"),
        ("1", "0"),
        (" ON\n", '"OFF"'),
        ('{"state": "ON"}', '{"state": "off"}'),
        ('{"state": true}', '{"state": 0}'),
    ],
)
@pytest.mark.parametrize("ref", ["io/do0", "dim/ao1"])
def test_digital_words(start, ref, on, off):
    rig = start(**EVERY_KIND)
    rig.command(ref, on)
    rig.command(ref, off)
    assert [bool(value) for value in rig.truth.values(ref)] == [True, False]


@pytest.mark.parametrize(
    "payload", ["4.25", "+4.250", '{"value": 4.25}', "425e-2", "4,25", '{"value": " 4,25"}']
)
def test_numbers(start, payload):
    rig = start(**EVERY_KIND)
    rig.command("dim/ao0", payload)
    assert (rig["dim/ao0"], rig.state("dim/ao0")) == (pytest.approx(4.25, abs=0.002), "4.25")


def test_a_comma_that_could_mark_thousands_gets_a_word(start):
    rig = start(**EVERY_KIND)
    rig.command("dim/ao0", "4,250")
    assert rig.errors("dim/ao0")[0].startswith("the comma in 4,250 could mark decimals or")


@pytest.mark.parametrize(
    ("ref", "key"),
    [
        *(
            ("dim/ao1", key)
            for key in ("level", "Brightness", "brightness_percent", "step", "Value")
        ),
        *(("dim/ao2", key) for key in ("percentage", "speed", "brightness", "brightness_pct")),
        ("dim/ao3", "position"),
        ("io/do2", "position"),
    ],
)
def test_a_key_that_seems_to_ask_for_a_level_is_never_ignored(start, ref, key):
    rig = start(**EVERY_KIND)
    rig.command(ref, json.dumps({"state": "OPEN" if "position" in key else "ON", key: 10}))
    assert rig.errors(ref)[0].startswith(f'"{key}" is not understood here; ')
    assert rig.writes() == []


def test_other_keys_are_ignored_and_none_holds_up_an_off(start):
    rig = start(**EVERY_KIND)
    extras = {"color": {"r": 1}, "flash": "short", "color_temp_percent": 5, "bridge": "x"}
    rig.command("dim/ao1", json.dumps({"state": "ON"} | extras))
    rig.command("dim/ao1", '{"state": "OFF", "level": 10}')
    rig.command("io/do0", '{"state": "ON", "brightness": 10, "level": 10}')
    assert (rig.truth.values("dim/ao1"), rig["io/do0"]) == ([10, 0], True)


def test_out_of_range_is_refused_not_clamped(start):
    rig = start(**EVERY_KIND)
    rig.command("dim/ao0", 12)
    (message,) = rig.on("dim/ao0/error")
    assert message.payload == '{"error": "12 is above the maximum of 10 V", "payload": "12"}'
    assert (message.retained, rig.writes()) == (False, [])


def test_two_quick_toggles_cancel_out(start):
    rig = start(**EVERY_KIND)
    rig.send("io/do0", "TOGGLE")
    rig.command("io/do0", "TOGGLE")
    assert not rig["io/do0"]


@pytest.mark.parametrize("ref", OUTPUTS)
def test_no_hostile_payload_moves_an_output(start, caplog, ref):
    rig = start(**EVERY_KIND)
    for payload in HOSTILE:
        rig.command(ref, payload, 0.1)
    assert rig.writes() == []
    assert len(rig.errors(ref)) == len(HOSTILE)
    assert "longer than 1024 bytes" in rig.errors(ref)[-1]
    for line in (*caplog.messages, *(each.payload for each in rig.on(f"{ref}/error"))):
        assert line.isprintable()
        assert len(line) < 250


@pytest.mark.parametrize("ref", ["io/di0", "io/do3", "io/do7", "nobody/do0"])
def test_a_command_for_what_is_no_output_gets_a_reason(start, ref):
    rig = start(**EVERY_KIND)
    rig.command(ref, "ON")
    assert rig.errors(ref)[0].startswith("there is no such output")
    assert rig.writes() == []


json_values = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text() | st.just("ON"),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=4,
)
keys = st.sampled_from(["state", "value", "brightness", "brightness_pct", "transition", "flash"])


@given(st.binary() | st.dictionaries(keys, json_values).map(lambda each: json.dumps(each).encode()))
def test_any_payload_is_a_sane_command_or_rejected(payload):
    try:
        command = parse(payload)
    except Rejected:
        return
    assert command.number is None or abs(command.number) < float("inf")
    assert command.brightness is None or command.brightness in range(256)
    assert command.transition is None or 0 <= command.transition <= 86400
    assert command.text.isprintable()

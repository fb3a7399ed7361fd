import pytest

from bridge.protocol.meaning import explained
from bridge.protocol.modbus import with_crc
from bridge.simulator.faults import Fault
from tests.support.houses import wj30, wj33, wj60

READ = with_crc(bytes.fromhex("01 03 0002 0002"))
WRITE = with_crc(bytes.fromhex("01 05 0003 FF00"))
WRITE_TWO = with_crc(bytes.fromhex("09 10 0008 0002 04 0001 0100"))
REFUSAL = with_crc(bytes.fromhex("01 85 02"))


@pytest.mark.parametrize(
    ("request_", "reply", "asks", "says"),
    [
        (READ, READ + with_crc(b"\1\3\4\0\7\1\0"), "io: read holding registers 2 to 3", "7 256"),
        (WRITE, WRITE, "io: set coil 3 to 1", "done"),
        (
            WRITE,
            WRITE + REFUSAL,
            "io: set coil 3 to 1",
            "it refused the request: illegal data address",
        ),
        (
            WRITE_TWO,
            with_crc(WRITE_TWO[:6]),
            "address 9: set holding registers 8 to 9 to 1 256",
            "done",
        ),
        (b"#011301\r", b">\r", "io: set do3 to 1", "done"),
        (b"$012B7\r", b"!01400600AC\r", "io: read the settings", "answers 01400600"),
        (b"$01D2\r", b"?01\r", "io: read ao2", "refused"),
    ],
)
def test_frames_are_put_into_words(request_, reply, asks, says):
    meanings = explained([("sent", request_), ("received", reply)], {1: "io"})
    assert list(meanings) == [(asks, False), (says, "refused" in says)]


def test_every_frame_of_a_bad_line_has_a_meaning(live, each_dialect):
    rig = live(io=wj60(), plant=wj30(), dim=wj33())
    rig.faults.rates, rig.faults.echo = dict.fromkeys(Fault, 0.05), True
    meanings = set()
    for turn in range(4):
        for ref in ("io/do0", "plant/do0", "plant/ao0", "dim/ao0"):
            rig.command(ref, turn % 2)
        frames = rig.data("line")["frames"]
        meanings |= {each["meaning"] for each in frames}
    assert len(frames) == 100
    assert not [each for each in meanings if each.endswith("a command")]
    for start in ("no reply", "garbage", "done", "io: set", "plant: read"):
        assert any(each.startswith(start) for each in meanings), start


def test_errors_have_warnings_and_refused_commands(live):
    rig = live(io=wj60(), other=wj60())
    rig.devices["other"].connected = False
    rig.run(5)
    rig.command("io/do0", "UP")
    errors = rig.data("line")["errors"]
    assert errors[-1]["source"] == "io/do0"
    assert errors[-1]["message"] == 'expected ON, OFF or TOGGLE (command "UP")'
    assert "other" in errors[0]["source"] + errors[0]["message"]
    for _ in range(60):
        rig.send("io/do0", "UP")
    assert len(rig.data("line")["errors"]) == 50


def test_asking_leaves_the_averages_of_health_alone(live):
    rig = live(io=wj60())
    rig.run(3)
    assert rig.data("line")["devices"]["io"]["reply_time_ms"]
    health = rig.health()
    assert health["devices"]["io"]["reply_time_ms"]
    assert health["buses"]["main"]["input_scan_ms"] == pytest.approx(50, abs=2)


def test_a_bus_that_a_reload_adds_is_heard_too(live):
    buses = "{id: main, port: main}, {id: barn, port: barn}"
    rig = live(buses=buses, io=wj60() + ", bus: main", far=wj60() + ", bus: barn")
    rig.edit(buses="{id: main, port: main}", far=None)
    assert {each["bus"] for each in rig.data("line")["frames"]} == {"main"}
    rig.edit(buses=buses, far=wj60() + ", bus: barn")
    assert {each["bus"] for each in rig.data("line")["frames"]} == {"main", "barn"}


def test_without_the_page_no_frame_is_kept(start):
    assert start(io=wj60()).bridge.buses[0].line.frames is None

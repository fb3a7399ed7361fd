"""The state file. It never switches on what was switched off, or what it does not belong to."""

import json
import shutil

import pytest
from pytest import approx

from tests.support.disk import Disk
from tests.support.houses import wj33, wj60

PUMP = {"io": wj60("do0: {restore: true}, do1: {restore: true}")}
VALVE = {"io": wj60("do0: {restore: true, auto_off: 60s}")}
BLIND = {"io": wj60("do0: {type: cover, close: do1, travel_time: 20s}")}
REGISTER = (
    "model: modbus, channels: {ao0: {table: holding, type: number, max: 99, restore: on, %s}}"
)
# As the release with version 1 wrote it.
VERSION_1 = """{
 "version": 1,
 "channels": {
  "io/do0": {"type": "do switch", "restore": 1},
  "io/do2": {"type": "do cover", "position": 40.0},
  "dim/ao0": {"type": "ao light", "level": 128},
  "dim/ao1": {"type": "ao number", "restore": 42.5},
  "gone/ao7": {"type": "ao fan", "level": 30}
 }
}"""
ITS_HOUSE = {
    "io": wj60("do0: {restore: true}, do2: {type: cover, close: do3, travel_time: 9s}"),
    "dim": wj33("ao0: {type: light}, ao1: {restore: true, scale: {min: 0, max: 100}}"),
}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "state").mkdir()
    return tmp_path / "state" / "state.json"


@pytest.fixture
def disk(file):
    with Disk(file.parent) as disk:
        yield disk


def black_out(rig, seconds=1, reboot=True):
    """The bridge is killed, the modules lose their power, and all start again."""
    rig.crash()
    rig.stand_still(seconds)
    rig.clock.boots += reboot
    for device in rig.devices.values():
        device.power_cycle()
    rig.truth.changes.clear()
    rig.start().run(3)


def use_up_the_budget(rig):
    for _ in range(14):
        rig.command("io/do1", "TOGGLE", 3)
        rig.command("io/do1", "TOGGLE", 3)


class TestOff:
    @pytest.mark.parametrize("way", ["command", "module away", "fade"])
    def test_it_is_on_disk_within_half_a_second_whatever_the_budget(self, start, way):
        rig = start(
            io=wj60("do1: {restore: true}, di0: {controls: dim/ao0}"),
            dim=wj33("ao0: {type: light, restore: true}"),
        )
        rig["io/di0"] = True
        use_up_the_budget(rig)
        if way == "module away":
            rig.devices["dim"].connected = False
            rig.run(10)
            rig["io/di0"] = False
        else:
            rig.send("dim/ao0", json.dumps({"state": "OFF", "transition": 9 * (way == "fade")}))
        rig.run(0.5)
        rig.devices["dim"].connected = True
        black_out(rig)
        assert rig.truth.values("dim/ao0") == []

    def test_offs_do_not_undo_the_budget(self, start, disk):
        rig = start(**PUMP)
        for _ in range(300):
            for ref, payload in (("do0", "ON"), ("do1", "OFF"), ("do1", "ON"), ("do0", "OFF")):
                rig.command(f"io/{ref}", payload, 0.5)
        assert disk.writes <= 1 + 3 * (10 + 10)  # each write of the budget saves two ONs at most

    def test_a_covers_position_is_withdrawn_as_it_starts(self, start):
        rig = start(**BLIND)
        rig.command("io/do0", "CLOSE", 30)
        rig.command("io/do0", "OPEN", 0.5)
        black_out(rig)
        assert rig.state("io/do0") == {"state": "stopped", "position": None}

    @pytest.mark.parametrize("fault", ["full", "read-only"])
    def test_a_failed_save_is_tried_again(self, start, disk, fault):
        rig = start(**PUMP)
        rig.command("io/do0", "ON", 3)
        disk.fault = fault
        rig.command("io/do0", "OFF")
        rig.command("io/do1", "ON", 100)
        disk.fault = None
        rig.run(6)
        black_out(rig)
        assert (rig["io/do0"], rig["io/do1"]) == (False, True)

    def test_the_old_on_does_not_survive_a_full_disk(self, start, disk):
        rig = start(**PUMP)
        for ref in ("io/do0", "io/do1"):
            rig.command(ref, "ON", 3)
        disk.fault = "full"
        rig.command("io/do0", "OFF", 0.5)
        rig.crash()
        disk.fault = None
        black_out(rig)
        assert (rig["io/do0"], rig["io/do1"]) == (False, True)

    @pytest.mark.parametrize("fault", ["full", "read-only"])
    def test_no_on_comes_from_a_folder_that_cannot_be_written(self, start, disk, caplog, fault):
        rig = start(**PUMP)
        rig.command("io/do0", "ON", 3)
        disk.fault = fault
        black_out(rig)
        rig.run(30)
        assert rig.truth.moved_outputs == set()
        assert caplog.text.count("cannot be written") == 1

    def test_a_stalled_disk_holds_up_no_timer(self, start, monkeypatch):
        rig = start(io=wj60("do0: {restore: true, auto_off: 5s}"))
        monkeypatch.setattr("os.fsync", lambda _: rig.clock.sleep(60))
        rig.command("io/do0", "ON", 6)
        began, ended = rig.truth.times("io/do0")
        assert ended - began == approx(5, abs=0.06)


class TestTime:
    @pytest.mark.parametrize(("seconds", "reboot"), [(100, False), (1, True)])
    def test_what_has_run_out_or_may_have_is_not_restored(self, start, seconds, reboot):
        rig = start(**VALVE)
        rig.command("io/do0", "ON", 5)
        black_out(rig, seconds, reboot)
        assert rig.truth.moved_outputs == set()

    def test_what_is_known_to_be_left_is_restored_for_that_long(self, start):
        rig = start(**VALVE)
        asked_at = rig.now
        rig.command("io/do0", "ON", 20)
        black_out(rig, 10, reboot=False)
        assert rig["io/do0"]
        rig.until(lambda: not rig["io/do0"], 60)
        assert rig.now - asked_at == approx(60, abs=0.1)


class TestBelonging:
    @pytest.mark.parametrize(
        ("before", "after"),
        [
            (wj33("ao0: {restore: true, scale: {min: 0, max: 100}}"), wj33("ao0: {restore: true}")),
            (wj33("ao0: {restore: true}"), wj33("ao0: {restore: true}", "0-20mA")),
            (wj33("ao0: {restore: true}"), wj33("ao0: {restore: true}") + ", address: 9"),
            (wj33("ao0: {restore: true}"), wj33("ao0: {restore: true, type: fan}")),
            (
                wj33("ao0: {restore: true, type: fan, max: 2}"),
                wj33("ao0: {restore: true, type: fan}"),
            ),
            (REGISTER % "register: 1", REGISTER % "register: 2"),
            (REGISTER % "register: 1", REGISTER % "register: 1, factor: 0.1"),
        ],
        ids=["scale", "range", "address", "type", "max", "register", "factor"],
    )
    def test_a_value_belongs_to_its_terminal_and_its_meaning(self, start, before, after):
        rig = start(it=before)
        rig.command("it/ao0", 9)
        rig.stop()
        for keys in (after, before):  # nor does it come back with the old configuration
            rig = start(it=keys)
            rig.run(5)
            assert rig.writes() == []
            rig.stop()

    def test_nor_is_it_restored_onto_another_relay_or_polarity(self, start):
        def house(relay, invert):
            light = wj33(f"ao0: {{type: light, restore: true, relay: io/{relay}}}")
            return start(io=wj60(f"do0: {{restore: true, invert: {invert}}}"), dim=light)

        rig = house("do1", False)
        rig.command("io/do0", "OFF")
        rig.command("dim/ao0", "ON")
        rig.stop()
        assert house("do2", True).writes() == []

    @pytest.mark.parametrize(
        "change",
        [{"buses": "{id: main, port: renamed}"}, {"top": "mqtt: {host: moved.test}"}, {}],
        ids=["port", "broker", "names"],
    )
    def test_what_changes_neither_keeps_the_memory(self, start, change):
        rig = start(**PUMP)
        rig.command("io/do0", "ON")
        rig.stop()
        rig = start(io=wj60("do0: {restore: true, name: Pump}") + ", protocol: modbus", **change)
        rig.until(lambda: rig["io/do0"])

    def test_two_bridges_with_one_folder_keep_apart(self, start, file):
        def bridge(name):
            return start(top=f"mqtt: {{base_topic: {name}}}", **PUMP)

        one, other = bridge("one"), bridge("other")
        one.command("io/do0", "ON", 3)
        other.command("io/do1", "ON", 3)
        for name, expected in (("other", {"io/do1"}), ("one", {"io/do0"}), ("third", set())):
            rig = bridge(name)
            rig.run(1)
            assert rig.truth.moved_outputs == expected

    def test_version_1_opens_whole_for_the_first_bridge_alone(self, start, file):
        file.write_text(VERSION_1)
        for _ in range(2):
            rig = start(**ITS_HOUSE)
            rig.command("dim/ao0", "ON")
            assert (rig["io/do0"], rig.state("io/do2")["position"]) == (True, 40)
            assert (rig.state("dim/ao0")["brightness"], rig.state("dim/ao1")) == (128, "42.5")
            rig.crash()
            assert start(top="mqtt: {base_topic: other}", **ITS_HOUSE).writes() == []
        saved = json.loads(file.read_text())["channels"]
        for ref, entry in json.loads(VERSION_1)["channels"].items():
            assert entry.items() <= saved[ref].items()

    def test_version_2_opens_whole(self, start, file, tmp_path):
        stored = {
            "io/do0": {"terminal": "main 1 WJ60 coil 0", "meaning": "on or off"},
            "io/do2": {
                "terminal": "main 1 WJ60 coil 2 and main 1 WJ60 coil 3",
                "meaning": "on or off",
            },
            "dim/ao0": {
                "terminal": "main 2 WJ33 holding 0",
                "meaning": "0 to 10V as uint16 big big × 0.002442002442 + 0",
            },
            "dim/ao1": {
                "terminal": "main 2 WJ33 holding 1",
                "meaning": "0 to 0.1V as uint16 big big × 0.002442002442 + 0",
            },
        }
        channels = {ref: json.loads(VERSION_1)["channels"][ref] | stored[ref] for ref in stored}
        bridge = {"base_topic": "bus2mqtt", "config": str(tmp_path / "config.yaml"), "broker": "0"}
        document = {"version": 2, "bridge": bridge, "boot": None, "channels": channels}
        file.write_text(json.dumps(document))
        rig = start(**ITS_HOUSE)
        rig.command("dim/ao0", "ON")
        assert (rig["io/do0"], rig.state("dim/ao1")) == (True, "42.5")
        assert json.loads(file.read_text())["channels"] == channels


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b'{"version": 1, "chan',
        b"\xff\x00" * 9,
        b"[" * 100_000,
        b'{"version": 3, "channels": {}}',
        b'{"version": 1, "channels": {"io/do0": {"type": "do switch", "restore": NaN}}}',
    ],
    ids=range(6),
)
def test_a_damaged_file_is_set_aside(start, file, caplog, content):
    file.write_bytes(content)
    rig = start(**PUMP)
    assert file.with_suffix(".damaged-1").read_bytes() == content
    assert "it is now state.damaged-1" in caplog.text
    assert rig.writes() == []


def test_a_folder_that_cannot_be_made_is_one_warning(start, tmp_path, caplog):
    (tmp_path / "state").write_text("in the way")
    rig = start(**PUMP)
    for _ in range(3):
        rig.command("io/do0", "TOGGLE", 5)
    rig.stop()
    assert rig["io/do0"]
    assert caplog.text.count("cannot be written") == 1


def test_a_folder_that_was_removed_is_made_again(start, file):
    rig = start(**PUMP)
    shutil.rmtree(file.parent)
    rig.command("io/do0", "ON", 3)
    black_out(rig)
    assert rig["io/do0"]


def test_a_house_with_nothing_to_remember_writes_nothing(start, tmp_path):
    rig = start(io=wj60())
    rig.command("io/do0", "ON", 3)
    rig.stop()
    assert not (tmp_path / "state").exists()


def test_it_is_written_seldom_and_ends_up_to_date(start, file, disk):
    rig = start(dim=wj33("ao1: {restore: true}"))
    for step in range(1, 400):
        rig.command("dim/ao1", step / 40, 3)
    rig.run(60)
    rig.crash()
    assert 20 < disk.writes - 1 <= 31  # after the claim: one a minute, and a burst of ten
    assert json.loads(file.read_text())["channels"]["dim/ao1"]["restore"] == 399 / 40
    assert [each.name for each in file.parent.iterdir()] == ["state.json"]


def test_a_kill_brings_back_no_older_option(start):
    speed = "table: holding, register: 0, type: select, options: {0: Idle, 8: Fast}, restore: true"
    rig = start(fan=f"model: modbus, channels: {{speed: {{{speed}}}}}")
    rig.command("fan/speed", "Fast", 5)
    rig.command("fan/speed", "Idle", 0.5)
    rig.crash()
    rig.start().run(5)
    assert rig.truth.values("fan/speed") == [8, 0]


def test_a_cover_that_is_found_with_both_outputs_on_has_no_position(start):
    rig = start(io=wj60("do0: {type: cover, close: do1, travel_time: 2s}"))
    rig.command("io/do0", "CLOSE", 10)
    rig.stop()
    rig.devices["io"].outputs |= {"do0": True, "do1": True}
    rig.start().run(2)
    assert not rig["io/do0"]
    assert not rig["io/do1"]
    assert rig.state("io/do0") == {"state": "stopped", "position": None}

import codecs
import errno
import os
from pathlib import Path

import pytest

from bridge.config.load import load
from bridge.editing import disk
from bridge.editing.file import ConfigFile
from bridge.editing.findings import Stale
from tests.editing.using import HOUSE, LOGIN, edit, put, refusal, retype


def test_a_first_run_creates_the_file(folder):
    file = ConfigFile(folder / "config.yaml")
    contents = file.read()
    assert (contents.text, contents.exists, contents.is_writable) == ("", False, True)
    device = {"model": "WJ60", "address": 1, "name": "Hall"}
    changes = put("buses/-", {"port": "/dev/ttyUSB0"}), put("devices/hall", device)
    assert edit(file, *changes) == HOUSE
    assert list(folder.iterdir()) == [file.path]


def test_check_gives_mistakes_and_warnings_with_their_lines(stored):
    file = stored(HOUSE)
    (mistake,) = file.check(HOUSE.replace("address: 1", "address: x")).mistakes
    assert (mistake.file, mistake.line) == (str(file.path), 6)
    report = file.check(HOUSE + "    channels: {do0: {type: pulse, duration: 500}}\n")
    assert (report.mistakes, [each.line for each in report.warnings]) == ((), [8])
    assert "whole number" in refusal(retype, file, "address: 1", "address: x")


@pytest.mark.parametrize("text", ["", "[", "a: \ud800", "[" * 99, "#" * 1_000_001, "- a"], ids=len)
def test_any_text_gets_an_answer(stored, text):
    assert stored(HOUSE).check(text).mistakes


@pytest.mark.parametrize(
    ("bom", "codec"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "utf-16-le"),
    ],
)
@pytest.mark.parametrize("ends", [["\r\n"], ["\r"], ["\n", "\r\n", "\r\n"]], ids=repr)
def test_encoding_and_line_ends_stay(stored, bom, codec, ends):
    lines = (LOGIN + HOUSE).splitlines()
    text = "".join(line + ends[index % len(ends)] for index, line in enumerate(lines)) + "# é"
    file = stored(bom + text.encode(codec))
    retype(file, "Hall", "Küche")
    contents = file.edit([put("devices/hall/address", 2)], file.read().revision)
    assert "\r" not in contents.text
    expected = text.replace("Hall", "Küche").replace("address: 1", "address: 2")
    assert file.path.read_bytes() == bom + expected.encode(codec)


def test_a_legacy_code_page_can_be_mended_but_loses_no_letter_unseen(stored):
    file = stored(HOUSE.replace("Hall", "Küche").encode("cp1252"))
    assert ":7: a letter here" in refusal(retype, file, "address: 1", "address: 2")
    retype(file, "\ufffd", "ü")
    assert load(file.path).devices[0].name == "Küche"


def test_a_link_is_followed_and_the_previous_version_kept_with_its_permissions(folder, tmp_path):
    target, link = tmp_path / "house.yaml", folder / "config.yaml"
    target.write_text(HOUSE)
    target.chmod(0o640)
    if os.geteuid() == 0:
        os.chown(target, 12, 34)
    before = target.stat()
    link.symlink_to(target)
    retype(ConfigFile(link), "Hall", "Porch")
    retype(ConfigFile(link), "Porch", "Porch")
    backup = tmp_path / "house.yaml.bak"
    assert link.is_symlink()
    assert (backup.read_text(), target.read_text()) == (HOUSE, HOUSE.replace("Hall", "Porch"))
    for after in (target.stat(), backup.stat()):
        assert (after.st_mode, *after[4:6]) == (before.st_mode, before.st_uid, before.st_gid)


def test_a_file_that_changed_meanwhile_is_left_alone(stored):
    file = stored(LOGIN + HOUSE)
    contents = file.read()
    stored(LOGIN.replace("hunter2", "hunter3") + HOUSE)
    with pytest.raises(Stale):
        file.save(contents.text, contents.revision)


def test_a_read_only_file_says_so(stored):
    file = stored(HOUSE)
    file.path.chmod(0o444)
    assert "is read-only; let user" in file.read().why_read_only
    assert refusal(retype, file, "Hall", "Porch") == file.read().why_read_only


def test_a_file_that_is_mounted_on_its_own_says_so(stored, tmp_path, monkeypatch):
    file = stored(HOUSE)
    monkeypatch.setattr(disk, "_MOUNTS", tmp_path / "mounts")
    (tmp_path / "mounts").write_text(f"9 1 8:1 /house.yaml {file.path} rw - ext4 /dev/sda1 rw\n")
    assert "mount its folder" in file.read().why_read_only


@pytest.mark.parametrize(("code", "cure"), [(errno.EBUSY, "mount its"), (errno.ENOSPC, "space")])
def test_a_failure_at_the_last_step_undoes_the_others(stored, folder, monkeypatch, code, cure):
    file, replace = stored(LOGIN + HOUSE), Path.replace
    (folder / "secrets.yaml").write_text("other: x\n")

    def failing(draft, target):
        if target == file.path:
            raise OSError(code, os.strerror(code))
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", failing)
    assert cure in refusal(edit, file, put("mqtt/password", "new"))

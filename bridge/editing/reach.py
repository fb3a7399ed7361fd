"""Which files and ports a text may name when it was not written by the machine's owner."""

import os
import re
from pathlib import Path

from bridge.config.document import secrets_file
from bridge.editing.disk import backup_of, real

_SERIAL_NAME = r"tty[A-Za-z][\w.-]*|rfcomm\d+"
_SERIAL_PORT = re.compile(rf"/dev/({_SERIAL_NAME}|pts/\d+|serial/.+)")


def why_not_file(config_file: Path, name: str) -> str | None:
    path = real(config_file.parent / name)
    if not path.is_relative_to(real(config_file.parent)):
        return "is outside the configuration's folder; put it there"
    private = (real(secrets_file(config_file)), real(config_file), backup_of(real(config_file)))
    if any(_is_same(path, each) for each in private):
        return "may hold passwords; name another file"
    return None


def why_not_profile(config_file: Path, name: str) -> str | None:
    """Its mistakes quote it, so it may be no key or other file that lies in the folder."""
    if reason := why_not_file(config_file, name):
        return reason
    if real(config_file.parent / name).suffix.lower() not in (".yaml", ".yml"):
        return "is no profile; name a file that ends in .yaml"
    return None


def why_not_port(config_file: Path, name: str) -> str | None:
    path = real(config_file.parent / name)
    if "://" in name or _SERIAL_PORT.fullmatch(str(path)) or _is_renamed_port(path):
        return None
    # An adapter may be unplugged, and a gateway's port is a number, which names no file.
    could_be_one = path.parent == Path("/dev") or not why_not_file(config_file, name)
    if could_be_one and not os.path.lexists(path):
        return None
    return "is no serial port; choose one that `bus2mqtt scan` lists"


def _is_renamed_port(path: Path) -> bool:
    """A container may know one by any name."""
    try:
        device = path.stat().st_rdev if path.is_char_device() else 0
    except OSError:
        return False
    in_kernel = real(Path(f"/sys/dev/char/{os.major(device)}:{os.minor(device)}"))
    return bool(re.fullmatch(_SERIAL_NAME, in_kernel.name))


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return one == other

"""Other programs on our serial port, which would take our replies and give us theirs."""

import ctypes
import errno
import fcntl
import os
import stat
import struct
import sys
import termios
from contextlib import suppress
from pathlib import Path

from bridge.bus.settings import path_of

_MEMORY_MAJOR = 1  # /dev/null and its like, which everybody has open
_PSEUDO_TERMINAL_MAJORS = range(136, 144)
_IN_OPEN, _IN_CLOSE = 0x20, 0x18
_EVENT = struct.Struct("iIII")  # inotify's, which has no name when a file is watched


def holders(port: str) -> list[str]:
    """Those that have it open, as far as /proc shows them: only root sees every user's."""
    try:
        device = path_of(port).stat()
    except OSError:
        return []
    if not stat.S_ISCHR(device.st_mode) or os.major(device.st_rdev) == _MEMORY_MAJOR:
        return []
    found, ours = [], (os.getpid(), os.getppid())  # whoever started us may have set it up for us
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has ended, or is another user's
            if int(process.name) not in ours and _holds(process, device):
                found.append(f"{(process / 'comm').read_text().strip()} (process {process.name})")
    return found


def _holds(process: Path, device: os.stat_result) -> bool:
    holds = False
    for descriptor in (process / "fd").iterdir():
        with suppress(FileNotFoundError):
            target = descriptor.readlink()
            if target.name == "ptmx" and is_pseudo_terminal(device):
                # The far end, such as a simulator or socat, keeps ours open without reading it.
                about = (process / "fdinfo" / descriptor.name).read_text()
                if f"tty-index:\t{os.minor(device.st_rdev)}\n" in about:
                    return False
            elif target.is_relative_to("/dev"):
                holds |= _is_same(descriptor.stat(), device)
    return holds


def _is_same(one: os.stat_result, device: os.stat_result) -> bool:
    """A container has its own node for a real port, and its own set of pseudo-terminals."""
    if is_pseudo_terminal(device):
        return os.path.samestat(one, device)
    return stat.S_ISCHR(one.st_mode) and one.st_rdev == device.st_rdev


def is_pseudo_terminal(device: os.stat_result) -> bool:
    return os.major(device.st_rdev) in _PSEUDO_TERMINAL_MAJORS


class Guard:
    """Has the kernel keep others out of an open port, and notices root, whom it lets in."""

    def __init__(self, port: str, descriptor: int) -> None:
        self._port = port
        self._descriptor = descriptor
        self._intruded = False
        fcntl.ioctl(descriptor, termios.TIOCEXCL)
        # A pseudo-terminal stays shut after we are killed, since its far end keeps it alive.
        if is_pseudo_terminal(os.fstat(descriptor)) and _is_shut_to_us(port):
            fcntl.ioctl(descriptor, termios.TIOCNXCL)
        self._events = _watch(port)

    def is_intruded(self) -> bool:
        """Events cannot be counted, as like ones merge; but the last opener is still there."""
        with suppress(BlockingIOError):
            while self._events is not None:
                *_, (_, mask, _, _) = _EVENT.iter_unpack(os.read(self._events, 4096))
                self._intruded = bool(mask & _IN_OPEN or holders(self._port))
        return self._intruded

    def release(self) -> None:
        if self._events is not None:
            os.close(self._events)
        with suppress(OSError):  # unplugged
            fcntl.ioctl(self._descriptor, termios.TIOCNXCL)


def _is_shut_to_us(port: str) -> bool:
    try:
        os.close(os.open(port, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK))
    except OSError as error:
        return error.errno == errno.EBUSY
    return False


def _watch(port: str) -> int | None:
    """Unlike /proc, inotify costs nothing to ask, and sees other users and containers."""
    if sys.platform != "linux":
        return None
    libc = ctypes.CDLL(None)
    if (events := int(libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC))) < 0:
        return None
    libc.inotify_add_watch(events, os.fsencode(port), _IN_OPEN | _IN_CLOSE)
    return events

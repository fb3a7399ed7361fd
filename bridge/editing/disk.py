"""Files as they were found, and how several are replaced together or not at all."""

import errno
import hmac
import os
import secrets
import stat
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from bridge.config.source import LARGEST_FILE
from bridge.editing.findings import Refused, Stale

# With a plain hash, whoever has the masked text could try passwords until the revision fits.
_REVISION_KEY = secrets.token_bytes()
_MOUNTS = Path("/proc/self/mountinfo")
_IS_MOUNTED = "is mounted on its own, so it cannot be replaced safely; mount its folder instead"


@dataclass(frozen=True)
class Stored:
    path: Path
    data: bytes = b""
    status: os.stat_result | None = None  # None if there is no such file

    @classmethod
    def at(cls, path: Path) -> Self:
        try:
            with path.open("rb") as file:
                found = cls(path, file.read(LARGEST_FILE + 1), os.fstat(file.fileno()))
        except FileNotFoundError:
            return cls(path)
        except OSError as error:
            cure = "check its path and who may read it"
            raise Refused(f"{path} cannot be read ({error.strerror}); {cure}") from None
        if len(found.data) > LARGEST_FILE:
            raise Refused(f"{path} is larger than {LARGEST_FILE:,} bytes; is it the right one?")
        return found

    @property
    def revision(self) -> str:
        """With the time, so that saving a guess in place of a mask never gives the old one."""
        written = self.status and (self.status.st_ino, self.status.st_mtime_ns)
        return hmac.new(_REVISION_KEY, f"{written}".encode() + self.data, "sha256").hexdigest()[:32]

    def why_read_only(self) -> str | None:
        path, folder = self.path, self.path.parent
        if not folder.is_dir():
            return f"there is no folder {folder}; create it"
        if self.status and _is_mount_point(path):
            return f"{path} {_IS_MOUNTED}"
        cure = f"let user {os.geteuid()} write it, and mount it without `:ro`"
        # Root may write anything, but a file that nobody may write is meant to stay.
        if self.status and not (self.status.st_mode & 0o222 and os.access(path, os.W_OK)):
            return f"{path} is read-only; {cure}"
        if not os.access(folder, os.W_OK):
            return f"the folder {folder} is read-only; {cure}"
        return None


@dataclass(frozen=True)
class Write:
    over: Stored
    data: bytes
    like: os.stat_result | None  # whose owner and permissions it takes
    is_private: bool = False


def real(path: Path) -> Path:
    """Unlike `resolve`, this puts up with a loop of links."""
    return Path(os.path.realpath(path))


def backup_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.bak")


def write_all(writes: Sequence[Write]) -> None:
    """In this order, each atomically. If one fails, those before it are undone."""
    with ExitStack() as drafts, ExitStack() as undo:
        try:
            ready = []
            for write in writes:
                path = write.over.path
                ready.append(_draft(write, drafts))
            for write in writes:
                if Stored.at(write.over.path).revision != write.over.revision:
                    raise Stale(write.over.path.name)
            for write, draft in zip(writes, ready, strict=True):
                draft.replace(path := write.over.path)
                undo.callback(_put_back, write.over)
                _sync(path.parent)
        except OSError as error:
            if error.errno == errno.EBUSY:
                raise Refused(f"{path} {_IS_MOUNTED}") from None
            cure = "check the free space, and who may write its folder"
            raise Refused(f"{path} cannot be written ({error.strerror}); {cure}") from None
        undo.pop_all()


def _draft(write: Write, cleanup: ExitStack) -> Path:
    draft = write.over.path.with_name(f".{write.over.path.name}.{secrets.token_hex(4)}")
    first_mode = 0o600 if write.like or write.is_private else 0o666
    with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, first_mode)) as file:
        cleanup.callback(draft.unlink, missing_ok=True)
        if like := write.like:
            for owner in ((-1, like.st_gid), (like.st_uid, -1)):
                with suppress(OSError):  # only root may give a file away
                    os.fchown(file.fileno(), *owner)
            if not write.is_private:
                with suppress(OSError):  # FAT has no permissions
                    os.fchmod(file.fileno(), stat.S_IMODE(like.st_mode))
        file.write(write.data)
        file.flush()
        os.fsync(file.fileno())
    return draft


def _put_back(old: Stored) -> None:
    with suppress(OSError), ExitStack() as cleanup:
        if old.status:
            _draft(Write(old, old.data, old.status), cleanup).replace(old.path)
        else:
            old.path.unlink()


def _sync(folder: Path) -> None:
    with suppress(OSError), ExitStack() as cleanup:  # not every file system can
        cleanup.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
        os.fsync(descriptor)


def _is_mount_point(path: Path) -> bool:
    """`Path.is_mount` misses a file that is bound from the same disk."""
    try:
        mounts = _MOUNTS.read_text(errors="replace").splitlines()
    except OSError:
        return False
    return str(path).replace(" ", r"\040") in (mount.split(" ")[4] for mount in mounts)

"""The state folder's disk, with the faults that root would not otherwise meet."""

import errno
import io
import os
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch


class Disk(ExitStack):
    """`fault` is None, "full" (no file can grow) or "read-only"."""

    def __init__(self, folder):
        super().__init__()
        self.fault = None
        self.writes = 0
        self._folder = str(folder)
        self._guard(io, "open", self._check_open)
        self._guard(os, "replace", self._check_replace)
        for name in ("unlink", "truncate"):
            self._guard(os, name, self._check_writable)

    def _guard(self, module, name, check):
        real = getattr(module, name)

        def guarded(path, *args, **kwargs):
            if isinstance(path, str | Path) and str(path).startswith(self._folder):
                check(*args)
            return real(path, *args, **kwargs)

        self.enter_context(patch.object(module, name, guarded))

    def _check_open(self, mode="r", *_):
        if "w" in mode or "+" in mode:
            self._check_writable()
        if "w" in mode and self.fault == "full":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def _check_replace(self, *_):
        self._check_writable()
        self.writes += 1

    def _check_writable(self, *_):
        if self.fault == "read-only":
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))

"""A local serial port."""

import array
import errno
import fcntl
import os
import select
import termios
from contextlib import suppress
from dataclasses import replace
from typing import Any

import serial

from bridge.bus.port import PortBusy, PortError
from bridge.bus.rivals import Guard, holders, is_pseudo_terminal
from bridge.bus.settings import LineSettings, path_of

_FAILURES = (OSError, termios.error)  # an unplug can raise either
_MISSED_REPLY = 0.025  # a shorter wait in vain is the silence between two frames
_TIOCGRS485, _TIOCSRS485 = 0x542E, 0x542F
_RS485_ENABLED, _RTS_ON_SEND, _RTS_AFTER_SEND = 1, 2, 4


class PortHeld(PortBusy):
    def __init__(self, port: str, names: list[str]) -> None:
        super().__init__(port)
        self.args = (f"{self}: {', '.join(names) or f'`sudo fuser -v {port}` names it'}",)


def _framing(settings: LineSettings) -> dict[str, Any]:
    parity = settings.parity[0].upper()
    return {"baudrate": settings.baudrate, "parity": parity, "stopbits": settings.stopbits}


class SerialPort:
    def __init__(self, settings: LineSettings) -> None:
        self._settings = settings
        self._serial = serial.Serial(**_framing(settings), exclusive=True)
        self._serial.port = settings.port
        self._guard: Guard | None = None
        self._has_parity = True

    def open(self) -> None:
        port = self._settings.port
        if names := holders(port):  # first, as opening would change their baud rate
            raise PortHeld(port, names)
        try:
            # A pseudo-terminal has no parity bit, and the C library calls asking for one an error.
            self._has_parity = not is_pseudo_terminal(path_of(port).stat())
            if not self._has_parity:
                self._serial.parity = serial.PARITY_NONE
            self._serial.open()
            self._guard = Guard(port, self._serial.fileno())
        except (*_FAILURES, ValueError) as error:
            self.close()
            raise self._explain(error) from None
        if self._settings.rs485:
            self._switch_direction_by_rts()
        with suppress(ValueError, NotImplementedError):  # not every driver has the mode
            self._serial.set_low_latency_mode(True)

    def close(self) -> None:
        if self._guard:
            self._guard.release()
            self._guard = None
        with suppress(*_FAILURES):
            self._serial.reset_output_buffer()  # else closing waits for it to drain
        with suppress(*_FAILURES):
            self._serial.close()

    def retune(self, settings: LineSettings) -> None:
        """In place: closing would let another program in, and can take an adapter long."""
        before = self._serial.get_settings()
        wanted = settings if self._has_parity else replace(settings, parity="none")
        try:
            self._serial.apply_settings(_framing(wanted))
        except (*_FAILURES, ValueError):
            try:
                self._serial.apply_settings(before)
            except (*_FAILURES, ValueError) as error:
                raise self._gone(error) from None
            raise ValueError("the port refuses its `baudrate`, `parity` or `stopbits`") from None

    def write(self, data: bytes) -> None:
        try:
            written = os.write(self._serial.fileno(), data)
        except _FAILURES as error:
            raise self._gone(error) from None
        if written < len(data):
            raise self._gone("it takes no more data")

    def read(self, seconds: float) -> bytes:
        # Not through pyserial, which reconfigures the port for every new time-out.
        try:
            descriptor = self._serial.fileno()
            if not select.select([descriptor], [], [], seconds)[0]:
                if seconds >= _MISSED_REPLY:
                    self._require_privacy()
                return b""
            data = os.read(descriptor, 4096)
        except BlockingIOError:
            return b""
        except _FAILURES as error:
            raise self._gone(error) from None
        if not data:
            self._require_privacy()  # bytes that another has taken look the same
            raise self._gone("unplugged")
        return data

    def _switch_direction_by_rts(self) -> None:
        """Not through pyserial, which overwrites the polarity that the board has declared."""
        mode = array.array("I", [0] * 8)  # the kernel's serial_rs485, which starts with its flags
        try:
            fcntl.ioctl(self._serial.fileno(), _TIOCGRS485, mode)
            declared = mode[0] & (_RTS_ON_SEND | _RTS_AFTER_SEND)
            mode[0] |= _RS485_ENABLED | (declared or _RTS_ON_SEND)
            fcntl.ioctl(self._serial.fileno(), _TIOCSRS485, mode)
        except OSError as error:
            self.close()
            raise PortError(
                f"the driver of {self._settings.port} refuses its settings ({error.strerror}); "
                "most USB adapters switch direction themselves and need no `rs485`"
            ) from None

    def _require_privacy(self) -> None:
        if self._guard and self._guard.is_intruded():
            raise PortHeld(self._settings.port, holders(self._settings.port))

    def _gone(self, cause: object) -> PortError:
        return PortError(f"{self._settings.port} has gone ({cause})")

    def _explain(self, error: Exception) -> PortError:
        port, code = self._settings.port, getattr(error, "errno", None)
        if code in (errno.EAGAIN, errno.EBUSY):
            return PortHeld(port, [])
        if code == errno.ENOENT:
            return PortError(f"{port} does not exist; `bus2mqtt scan` lists the ports that do")
        if code == errno.EPERM:
            return PortError(
                f"{port} is closed to this container or service; "
                "allow it in `device_cgroup_rules` or `DeviceAllow`"
            )
        if code == errno.EACCES:
            with suppress(OSError):
                group = path_of(port).stat().st_gid
                return PortError(
                    f"permission denied on {port}, which belongs to group {group}: run "
                    f"`sudo usermod -aG {group} $USER` and log in again, "
                    f"or for Docker put SERIAL_GID={group} into .env"
                )
        cause = getattr(error, "strerror", None) or error  # without the path, which may be a secret
        return PortError(f"{port} cannot be opened as a serial port ({cause})")

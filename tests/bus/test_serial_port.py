"""A serial port among other programs, on real pseudo-terminals."""

import errno
import fcntl
import os
import signal
import sys
import termios
from contextlib import contextmanager

import pytest

from bridge.bus import rivals
from bridge.bus.port import PortBusy, PortError
from bridge.bus.serial_port import SerialPort
from bridge.bus.settings import LineSettings
from bridge.simulator.endpoints import PseudoTerminal
from tests.support.houses import wj60
from tests.support.processes import Process, bus2mqtt

# From Linux's include/uapi/linux/serial.h and asm-generic/ioctls.h.
ENABLED, RTS_ON_SEND, RTS_AFTER_SEND, TERMINATE_BUS = 1, 2, 4, 32
TIOCGRS485, TIOCSRS485 = 0x542E, 0x542F
NOBODY = 65534


@pytest.fixture
def name(stack):
    terminal = PseudoTerminal(9600)
    stack.callback(terminal.close)
    os.chmod(terminal.name, 0o666)  # noqa: PTH101
    return terminal.name


@pytest.fixture
def port(stack, name):
    port = SerialPort(LineSettings(name))
    stack.callback(port.close)
    return port


@contextmanager
def not_root():
    was = os.geteuid()
    os.seteuid(was or NOBODY)
    try:
        yield
    finally:
        os.seteuid(was)


def touch(name):
    os.close(os.open(name, os.O_RDWR | os.O_NOCTTY))


def rival(stack, name, then="input()"):
    """A program that opens the port and asks for no lock."""
    script = f"import os; port = os.open({name!r}, os.O_RDWR | os.O_NOCTTY); print('open')\n{then}"
    process = stack.enter_context(Process(sys.executable, "-uc", script))
    process.says("open")
    return process


@pytest.mark.parametrize("words", ["scan {}", "module {} 1 info"])
def test_a_program_that_has_the_port_is_named_and_not_disturbed(stack, name, words):
    other = rival(stack, name)
    refused = bus2mqtt(*words.format(name).split(), "--baudrate", 2400)
    assert refused.returncode == 1
    assert "in use by another program" in refused.stderr
    assert f"(process {other.popen.pid})" in refused.stderr
    assert f"(process {os.getpid()})" not in refused.stderr  # we are its far end
    stack.callback(os.close, ours := os.open(name, os.O_RDWR | os.O_NOCTTY))
    assert termios.tcgetattr(ours)[5] == termios.B9600


def test_others_are_kept_out_of_a_real_port_until_it_is_closed(port, name, monkeypatch):
    monkeypatch.setattr(rivals, "_PSEUDO_TERMINAL_MAJORS", ())
    with not_root():
        port.open()
        with pytest.raises(OSError, match=os.strerror(errno.EBUSY)):
            touch(name)
        port.close()
        touch(name)


def test_whoever_is_killed_can_open_the_same_pseudo_terminal_again(stack, port, name):
    script = (
        "import os; from bridge.bus.serial_port import *\n"
        f"os.seteuid(os.geteuid() or {NOBODY}); port = SerialPort(LineSettings({name!r}))\n"
        "port.open(); print('ready'); input()"
    )
    for _ in range(2):
        bridge = stack.enter_context(Process(sys.executable, "-uc", script))
        bridge.says("ready")
        assert bridge.stop(signal.SIGKILL) == -signal.SIGKILL


def test_a_visitor_who_has_left_is_no_trouble(port, name):
    port.open()
    touch(name)
    assert port.read(0.03) == b""


def test_an_intruder_whom_we_cannot_see_is_still_noticed(stack, port, name):
    port.open()
    stack.callback(os.close, os.open(name, os.O_RDWR | os.O_NOCTTY))  # /proc skips our own
    assert port.read(0) == b""  # no reply is missing yet
    with pytest.raises(PortBusy, match="fuser"):
        port.read(0.03)


def test_a_program_that_takes_our_replies_is_blamed_and_not_the_wires(stack, site, mqtt):
    house = site({"io": wj60()}).plug().start()
    mqtt.sees("io/availability", "online")
    thief = rival(stack, house.config.buses["main"].port, "while True: os.read(port, 99)")
    assert "in use by another program" in house.bridge.says(f"(process {thief.popen.pid})")
    mqtt.sees("io/availability", "offline")
    thief.stop()
    mqtt.sees("io/availability", "online")
    assert "wires" not in house.bridge.output
    assert "unplugged" not in house.bridge.output


def test_what_is_no_serial_port_is_not_called_busy():
    with pytest.raises(PortError, match="cannot be opened as a serial port"):
        SerialPort(LineSettings(os.devnull)).open()


@pytest.mark.parametrize(
    ("declared", "expected"),
    [
        (0, ENABLED | RTS_ON_SEND),
        (RTS_ON_SEND, ENABLED | RTS_ON_SEND),
        (RTS_AFTER_SEND, ENABLED | RTS_AFTER_SEND),
        (ENABLED | RTS_AFTER_SEND | TERMINATE_BUS, ENABLED | RTS_AFTER_SEND | TERMINATE_BUS),
    ],
)
def test_rs485_keeps_what_the_board_declares(stack, name, monkeypatch, declared, expected):
    """No pseudo-terminal has the mode, so these two calls stand in for a UART's driver."""
    mode, ioctl = [declared, 3, 7], fcntl.ioctl  # its flags and its two delays

    def driver(descriptor, request, *rest):
        if request == TIOCGRS485:
            rest[0][0], rest[0][1], rest[0][2] = mode
        elif request == TIOCSRS485:
            mode[:] = rest[0][:3]
        else:
            ioctl(descriptor, request, *rest)

    monkeypatch.setattr(fcntl, "ioctl", driver)
    port = SerialPort(LineSettings(name, rs485=True))
    stack.callback(port.close)
    port.open()
    assert mode == [expected, 3, 7]


def test_a_driver_without_rs485_is_explained_and_its_port_left_free(port, name):
    refused = SerialPort(LineSettings(name, rs485=True))
    with pytest.raises(PortError, match="need no `rs485`"):
        refused.open()
    port.open()


@pytest.mark.parametrize("words", ["scan {}", "module {} 1 info"])
def test_the_options_reach_the_port(stack, name, words):
    refused = bus2mqtt(*words.format(name).split(), "--stopbits", 2, "--rs485")
    assert (refused.returncode, "need no `rs485`" in refused.stderr) == (1, True)
    stack.callback(os.close, ours := os.open(name, os.O_RDWR | os.O_NOCTTY))
    assert termios.tcgetattr(ours)[2] & termios.CSTOPB


def test_retuning_sets_the_open_port_and_a_refusal_leaves_it_as_it_was(port, name):
    port.open()
    descriptor = port._serial.fileno()
    port.retune(LineSettings(name, 2400, stopbits=2))
    with pytest.raises(ValueError, match="`baudrate`"):
        port.retune(LineSettings(name, -1))
    _, _, flags, _, _, speed, _ = termios.tcgetattr(descriptor)
    assert (speed, flags & termios.CSTOPB) == (termios.B2400, termios.CSTOPB)

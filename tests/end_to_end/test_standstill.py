"""Ctrl-S, Ctrl-Z and SIGSTOP, done to the installed command."""

import os
import signal
import subprocess
import termios
import time

import psutil

from bridge.clock import STANDSTILL
from tests.end_to_end.test_run import running
from tests.support.houses import wj60
from tests.support.processes import BUS2MQTT, wait_for

TIMED = "do0: {type: pulse, duration: 1h}, do1: {auto_off: 1h}, do2, "
HOUSE = {"io": wj60(TIMED + "do3: {type: cover, close: do4, travel_time: 1h}")}


def wait_until_stopped(house):
    wait_for(lambda: psutil.Process(house.bridge.popen.pid).status() == psutil.STATUS_STOPPED)


def test_ctrl_s_holds_up_neither_a_pulse_nor_the_exit(site, mqtt, stack):
    house = site({"io": wj60("do0: {type: pulse, duration: 1s}")}).plug()
    keyboard, terminal = os.openpty()
    stack.callback(os.close, keyboard)
    stack.callback(os.close, terminal)
    bridge = stack.enter_context(
        subprocess.Popen([BUS2MQTT, "run", house.path, "-v"], stderr=terminal)
    )
    stack.callback(bridge.kill)
    termios.tcflow(terminal, termios.TCOOFF)
    mqtt.sees("io/availability", "online")
    mqtt.send("io/do0", "PRESS")
    mqtt.send("io/do0", "nonsense, which is logged")
    wait_for(lambda: house.truth.values("io/do0") == [True, False])
    bridge.terminate()
    assert bridge.wait(20) == 0


def test_ctrl_z_first_ends_what_is_timed(site, mqtt, stack):
    house = running(site(HOUSE), mqtt)
    stack.callback(house.bridge.popen.send_signal, signal.SIGCONT)
    for n, payload in enumerate(("PRESS", "ON", "ON", "OPEN")):
        mqtt.send(f"io/do{n}", payload)
        house.reaches(f"io/do{n}", True)
    house.bridge.popen.send_signal(signal.SIGTSTP)
    wait_until_stopped(house)
    assert [house[f"io/do{n}"] for n in range(4)] == [False, False, True, False]
    house.bridge.popen.send_signal(signal.SIGCONT)
    house.bridge.says("running again")
    mqtt.send("io/do1", "ON")
    house.reaches("io/do1", True)


def test_a_command_that_waited_for_a_suspended_bridge_is_stale(site, mqtt, stack):
    house = running(site(HOUSE), mqtt)
    stack.callback(house.bridge.popen.send_signal, signal.SIGCONT)
    mqtt.send("io/do2", "ON")
    house.reaches("io/do2", True)
    house.bridge.popen.send_signal(signal.SIGSTOP)
    wait_until_stopped(house)
    mqtt.send("io/do0", "PRESS")
    mqtt.send("io/do2", "OFF")
    time.sleep(STANDSTILL + 0.1)  # the fault itself
    house.bridge.popen.send_signal(signal.SIGCONT)
    house.reaches("io/do2", False)
    assert wait_for(lambda: mqtt.errors("io/do0")) == ["it waited while the bridge stood still"]
    mqtt.send("io/do1", "ON")
    house.reaches("io/do1", True)
    assert house.truth.values("io/do0") == []

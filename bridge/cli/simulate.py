"""`bus2mqtt simulate`"""

import argparse
import shlex
import signal
import sys
import threading
from contextlib import ExitStack, suppress
from functools import partial
from tempfile import TemporaryDirectory

from bridge.bus.settings import LineSettings
from bridge.cli.common import add_config, add_ports, on_stop_signal, say, with_ports
from bridge.config.load import load
from bridge.errors import Failure
from bridge.simulator import console
from bridge.simulator.building import Building
from bridge.simulator.endpoints import Endpoint, endpoint_for
from bridge.simulator.server import Server

_FORMATS = ["engineering", "percent", "hex"]


def arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    add_ports(parser, "serve here: a path to link the pseudo-terminal to, or tcp://127.0.0.1:N")
    parser.add_argument("--checksum", action="store_true", help="ASCII modules use a checksum")
    parser.add_argument("--format", choices=_FORMATS, default=_FORMATS[0], help="their data format")


def main(args: argparse.Namespace) -> int:
    written = load(args.config)
    config = with_ports(written, args.port)
    building = Building(config, args.checksum, _FORMATS.index(args.format))
    for name, device in building.devices.items():
        device.watchers.append(partial(_report, name))
    stopped = threading.Event()
    on_stop_signal(stopped.set)
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # in the background, do without the keyboard
    with ExitStack() as servers:
        # Or what is switched here would be restored in the real house.
        memory = servers.enter_context(
            TemporaryDirectory(prefix="bus2mqtt-", ignore_cleanup_errors=True)
        )
        command = ["bus2mqtt", "run", str(args.config), "--state-dir", memory]
        for bus, line in config.buses.items():
            port = servers.enter_context(Server(building.wires[bus], _endpoint(line))).endpoint.name
            say(f"Bus {bus} is simulated on {port}")
            if port != written.buses[bus].port:
                command += ["--port", f"{bus}={port}"]
        say(f"Start the bridge with: {shlex.join(command)}\nType here, or Ctrl-C to end:")
        say(console.HELP)
        threading.Thread(target=_listen, args=[building], daemon=True).start()
        stopped.wait()
    return 0


def _endpoint(line: LineSettings) -> Endpoint:
    try:
        return endpoint_for(line)
    except OSError as error:
        cure = "choose another with --port"
        raise Failure(f"cannot simulate on {line.port} ({error.strerror}); {cure}") from None


def _report(device: str, terminal: str, value: float) -> None:
    with suppress(BrokenPipeError):
        print(f"{device}/{terminal} {console.shown(value)}")


def _listen(building: Building) -> None:
    # Not sys.stdin itself, whose lock this thread would still hold when the process ends.
    with suppress(OSError), open(sys.stdin.fileno(), errors="replace", closefd=False) as keyboard:
        for line in keyboard:
            if answer := console.execute(building, line):
                say(answer)

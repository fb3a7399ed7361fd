"""What several commands need."""

import argparse
import signal
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import voluptuous as vol

from bridge.errors import UsageError
from bridge.spec import values
from bridge.spec.model import Config


def say(message: str) -> None:
    print(message, file=sys.stderr)


def typed(validator: values.Validator) -> Callable[[str], Any]:
    """An argument that is written as in the configuration."""

    def convert(text: str) -> Any:
        try:
            return validator(text)
        except vol.Invalid as error:
            raise argparse.ArgumentTypeError(error.msg) from None

    return convert


def add_config(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the YAML file")


def add_verbose(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-v", "--verbose", action="store_true", default=argparse.SUPPRESS, help="log every frame"
    )


def add_ports(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--port", action="append", default=[], metavar="[BUS=]PORT", help=purpose)


def with_ports(config: Config, choices: Sequence[str]) -> Config:
    buses = dict(config.buses)
    for choice in choices:
        bus, _, port = choice.rpartition("=")
        if not bus and len(buses) == 1:
            (bus,) = buses
        if bus not in buses:
            raise UsageError(f"--port {choice}: write BUS=PORT, with one of {', '.join(buses)}")
        try:
            buses[bus] = replace(buses[bus], port=values.port(port))
        except vol.Invalid as error:
            raise UsageError(f"--port {error.msg}") from None
    return replace(config, buses=buses)


def on_stop_signal(action: Callable[[], object]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, lambda *_: action())

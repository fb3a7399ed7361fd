"""The options of `scan` and `module` that are a bus's keys."""

import argparse
from typing import Any

from bridge.bus.settings import LineSettings
from bridge.cli.common import typed
from bridge.commission.link import FACTORY_BAUDRATE
from bridge.config import schema

_OPTIONS = {
    "parity": ("none|even|odd", "(default: none)"),
    "stopbits": ("1|2", "(default: 1)"),
    "timeout": ("TIME", "for each reply, as in 500ms (default: 100ms; 250ms through a gateway)"),
}


def add_line_options(parser: argparse.ArgumentParser) -> None:
    options = parser.add_argument_group("the line", argument_default=argparse.SUPPRESS)
    for key, (form, purpose) in _OPTIONS.items():
        options.add_argument(f"--{key}", type=typed(schema.BUS[key]), metavar=form, help=purpose)
    options.add_argument(
        "--rs485", action="store_true", help="have the kernel switch direction with RTS"
    )


def line_of(args: argparse.Namespace, **defaults: Any) -> LineSettings:
    given = {key: getattr(args, key) for key in (*_OPTIONS, "rs485") if key in args}
    return LineSettings(args.port, args.baudrate or FACTORY_BAUDRATE, **defaults | given)

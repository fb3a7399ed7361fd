"""`bus2mqtt run`"""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

from bridge.bus.adapters import naming_warnings
from bridge.cli import log
from bridge.cli.common import add_config, add_ports, on_stop_signal, with_ports
from bridge.config.load import load
from bridge.errors import UsageError
from bridge.service import Service
from bridge.spec.model import Config


def arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    add_ports(parser, "use this port instead of the configured one, such as a simulator's")
    parser.add_argument("--state-dir", type=Path, metavar="DIR", help="instead of `state_dir`")


def main(args: argparse.Namespace) -> int:
    def read() -> Config:
        config = with_ports(load(args.config), args.port)
        return replace(config, state_dir=args.state_dir or config.state_dir)

    config = read()
    for warning in (*config.warnings, *naming_warnings(config.buses)):
        logging.getLogger(__name__).warning("%s", warning)
    try:
        service = Service(config, read)
    except OSError as error:
        cure = "they must be in PEM form, and the key without a passphrase"
        raise UsageError(
            f"{args.config}: the `tls` files cannot be used ({error}); {cure}"
        ) from None
    on_stop_signal(service.stop)
    with log.in_background():
        return service.run()

"""`bus2mqtt run`"""

import argparse
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bridge.bus.adapters import naming_warnings
from bridge.cli import log
from bridge.cli.common import add_config, add_ports, on_stop_signal, typed, with_ports
from bridge.config import schema
from bridge.config.load import load
from bridge.config.web import read_web
from bridge.errors import UsageError
from bridge.service import Service
from bridge.spec import values
from bridge.spec.model import Config, WebConfig
from bridge.spec.problems import ConfigError


def arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    add_ports(parser, "use this port instead of the configured one, such as a simulator's")
    parser.add_argument("--state-dir", type=Path, metavar="DIR", help="instead of `state_dir`")
    parser.add_argument(
        "--web",
        type=_address,
        metavar="[HOST:]PORT",
        help="serve the page, whatever the file says, and even if there is no file yet",
    )


def main(args: argparse.Namespace) -> int:
    def read() -> Config:
        config = with_ports(load(args.config), args.port)
        return replace(config, state_dir=args.state_dir or config.state_dir)

    config = None if args.web else _unless_it_asks_for_the_page(args.config, read)
    service = _alone(config, read) if config else _with_page(args.config, read, args.web)
    with log.in_background():
        return service.run()


def _alone(config: Config, read: Callable[[], Config]) -> Service:
    for warning in (*config.warnings, *naming_warnings(config.buses)):
        logging.getLogger(__name__).warning("%s", warning)
    service = Service(config.path, read)
    service.begin(config)
    on_stop_signal(service.stop)
    return service


def _with_page(path: Path, read: Callable[[], Config], address: tuple[str, int] | None) -> Service:
    from bridge.setup.service import PageService  # a bridge without the page stays small

    service = PageService(path, read, address)
    on_stop_signal(service.stop)
    service.page.open()
    return service


def _unless_it_asks_for_the_page(path: Path, read: Callable[[], Config]) -> Config | None:
    try:
        config = read()
    except (ConfigError, UsageError):
        with suppress(ConfigError):  # which is among those of the whole file
            if read_web(path):
                return None
        raise
    return None if config.web else config


def _address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not port.isdecimal():
        raise argparse.ArgumentTypeError("write PORT or HOST:PORT, as in 8099 or 0.0.0.0:8099")
    return typed(values.host)(host or WebConfig.host), typed(schema.MQTT["port"])(port)

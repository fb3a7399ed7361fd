"""`bus2mqtt health`"""

import argparse

from bridge import probe
from bridge.cli.common import add_config, say
from bridge.health import HEALTHY

_PATIENCE = 3.0


def arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)


def main(args: argparse.Namespace) -> int:
    verdict = probe.ask("health", args.config, _PATIENCE)
    say(verdict)
    return 0 if verdict == HEALTHY else 1

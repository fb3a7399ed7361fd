"""`bus2mqtt reload`"""

import argparse
import json

from bridge import probe
from bridge.cli.common import add_config, say
from bridge.errors import Failure, UsageError
from bridge.reload import summary

_PATIENCE = 80.0  # within the 90 s that systemd allows


def arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)


def main(args: argparse.Namespace) -> int:
    answer = json.loads(probe.ask("reload", args.config, _PATIENCE))
    if answer["status"] != "ok":
        raise (UsageError if "mistakes" in answer["data"] else Failure)(answer["error"])
    for warning in answer["data"]["warnings"]:
        say(f"Warning: {warning}")
    print("Reloaded.", *(f"  {line}" for line in summary(answer["data"])), sep="\n")
    return 0

"""How `bus2mqtt health` and `reload` reach the running bridge: to connect is to ask."""

import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from bridge.errors import Failure
from bridge.sockets import claim, local_address

_LONGEST_SEND = 1.0


def serve(
    question: str, config_file: Path, answer: Callable[[Callable[[str], None]], None]
) -> None:
    """One asker after another, as long as the process lives. `answer` is given a way to reply."""

    def accept(server: socket.socket) -> None:
        replies = SimpleQueue[str]()
        while True:
            with server.accept()[0] as client, suppress(OSError):
                answer(replies.put)
                client.settimeout(_LONGEST_SEND)
                client.sendall(replies.get().encode(errors="replace"))

    for name in _names(question, config_file):
        with suppress(OSError):  # another bridge runs this file, on other ports
            if server := claim(name):
                server.listen()
                threading.Thread(target=accept, args=[server], name=question, daemon=True).start()


def ask(question: str, config_file: Path, patience: float) -> str:
    """Raises Failure."""
    for name in _names(question, config_file):
        with socket.socket(socket.AF_UNIX) as client, client.makefile("rb") as replies:
            client.settimeout(patience)
            try:
                client.connect(local_address(name))
                reply = replies.read()
            except (TimeoutError, BlockingIOError):
                raise Failure("the bridge does not respond") from None
            except OSError:
                continue
        if not reply:
            raise Failure("the bridge is stopping")
        return reply.decode(errors="replace")
    raise Failure(f"no bridge is running with {config_file}")


def _names(question: str, config_file: Path) -> list[str]:
    """As it is written too, since a link may be pointed at the next version of the file."""
    paths = dict.fromkeys([config_file.absolute(), config_file.resolve()])
    return [f"{question} {path}" for path in paths]

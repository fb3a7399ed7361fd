"""Socket chores that the gateways, the broker connection and the health check share."""

import hashlib
import socket
import sys


def tune(connection: socket.socket, give_up_after: float, keep_alive: bool = True) -> None:
    """Send small frames at once, and give up on a peer that acknowledges nothing for so long.

    That goes for keep-alive probes too, so with them it must leave time for several.
    """
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, keep_alive)
    if sys.platform == "linux":
        milliseconds = round(1000 * give_up_after)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, 2)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPINTVL, 1)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, milliseconds)


def local_address(name: str) -> str:
    """In Linux's abstract namespace, which needs no writable folder and leaves nothing behind."""
    return "\0bus2mqtt-" + hashlib.sha256(name.encode(errors="replace")).hexdigest()[:32]


def claim(name: str) -> socket.socket | None:
    """Hold a name until the socket is closed. Raises OSError if another process holds it."""
    if sys.platform != "linux":
        return None
    holder = socket.socket(socket.AF_UNIX)
    try:
        holder.bind(local_address(name))
    except OSError:
        holder.close()
        raise
    return holder

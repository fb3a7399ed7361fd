"""What clients may cost. docs/deployment.md states the same figures."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    connections: int = 64
    requests: int = 16
    streams: int = 16
    head: int = 16 * 1024
    body: int = 2_000_000  # the largest configuration, escaped
    login_body: int = 4 * 1024
    backlog: int = 512 * 1024  # of events that a stream has not taken
    patience: float = 10.0  # for a client to send its request, or to take what was sent to it
    ping_every: float = 3.0
    wrong_password_pause: float = 1.0
    guesses_per_address: int = 4  # that may wait for their turn
    guesses: int = 16

"""News for whoever is listening, such as the open pages."""

import threading
from collections.abc import Callable

from bridge.spec.features import Json

Listener = Callable[[str, Json], None]


class Feed:
    """Listeners are called on the loop's thread, so they must neither block nor raise."""

    def __init__(self) -> None:
        self._listeners: dict[object, Listener] = {}  # replaced whole, so `tell` needs no lock
        self._lock = threading.Lock()

    @property
    def has_listeners(self) -> bool:
        return bool(self._listeners)

    def tell(self, kind: str, data: Json) -> None:
        for listener in self._listeners.values():
            listener(kind, data)

    def listen(self, listener: Listener) -> Callable[[], None]:
        """For any thread. Returns what ends it."""
        ticket = object()

        def stop() -> None:
            with self._lock:
                self._listeners = {
                    k: each for k, each in self._listeners.items() if k is not ticket
                }

        with self._lock:
            self._listeners = self._listeners | {ticket: listener}
        return stop

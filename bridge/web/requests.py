"""Carries requests from the server's thread to the desk, and their answers back."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from starlette.requests import Request
from starlette.responses import Response

from bridge.clock import Clock
from bridge.operations.call import Tell
from bridge.operations.feed import Feed
from bridge.spec.features import Json
from bridge.web.limits import Limits
from bridge.web.messages import answer, read_body, too_many

Submit = Callable[[str, bytes, Tell, Tell], None]  # name, payload, respond, report; on any thread

_STOPPING = {"status": "error", "data": {}, "error": "the bridge is stopping; ask again later"}
_LATE = {"status": "error", "data": {}, "error": "it was held up on the network; ask again"}


class Requests:
    def __init__(self, submit: Submit, feed: Feed, limits: Limits) -> None:
        self._submit = submit
        self._feed = feed
        self._limits = limits
        self._under_way = 0
        self._unanswered: set[asyncio.Future[Json]] = set()

    async def serve(self, request: Request) -> Response:
        with self.place():
            payload = await read_body(request, self._limits.body)
            if _is_late(request):
                return answer(_LATE)
            return answer(await self.ask(request.path_params["name"], payload))

    @contextmanager
    def place(self) -> Iterator[None]:
        """Taken before a body is read, so that it bounds their memory too."""
        if self._under_way >= self._limits.requests:
            raise too_many(
                f"{self._under_way} requests are waiting; ask again when one is answered"
            )
        self._under_way += 1
        try:
            yield
        finally:
            self._under_way -= 1

    async def ask(self, name: str, payload: bytes = b"") -> Json:
        loop = asyncio.get_running_loop()
        answered: asyncio.Future[Json] = loop.create_future()

        def respond(envelope: Json) -> None:
            with suppress(RuntimeError):  # the server has stopped meanwhile
                loop.call_soon_threadsafe(_settle, answered, envelope)

        def report(news: Json) -> None:
            self._feed.tell("progress", news | {"request": name})

        self._unanswered.add(answered)
        answered.add_done_callback(self._unanswered.discard)
        self._submit(name, payload, respond, report)
        return await answered

    def close(self) -> None:
        for answered in self._unanswered:
            _settle(answered, _STOPPING)


def _is_late(request: Request) -> bool:
    """TCP still delivers a command when the Wi-Fi is back, long after its sender has given up."""
    try:
        return not Clock().now() <= float(request.headers.get("x-not-after", "inf"))
    except ValueError:
        return True


def _settle(answered: asyncio.Future[Json], envelope: Json) -> None:
    if not answered.done():
        answered.set_result(envelope)

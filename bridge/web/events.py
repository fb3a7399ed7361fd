"""The feed, as server-sent events."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from starlette.types import Receive, Scope, Send

from bridge.clock import Clock
from bridge.operations.feed import Feed
from bridge.spec.features import Json
from bridge.web.limits import Limits
from bridge.web.messages import as_json, too_many

_HEAD = [(b"content-type", b"text/event-stream"), (b"x-accel-buffering", b"no")]  # for nginx
_GATHER = 0.02  # lets the same news reach the broker first, and makes one write of a burst


class Events:
    """Listens to the feed only while a stream is open, and once for all of them."""

    def __init__(self, feed: Feed, limits: Limits) -> None:
        self._feed = feed
        self._limits = limits
        self._streams: set[_Stream] = set()
        self._stop_listening: Callable[[], None] = lambda: None

    async def stream(self, _: Scope, receive: Receive, send: Send) -> None:
        if len(self._streams) >= self._limits.streams:
            raise too_many(f"{len(self._streams)} pages are open already; close one")
        if not self._streams:
            self._listen()
        self._streams.add(stream := _Stream(self._limits))
        try:
            await stream.run(receive, send)
        finally:
            self._streams.remove(stream)
            if not self._streams:
                self._stop_listening()

    def close(self) -> None:
        for stream in self._streams:
            stream.end()

    def _listen(self) -> None:
        loop = asyncio.get_running_loop()

        def hear(kind: str, data: Json) -> None:
            with suppress(RuntimeError):  # the server has stopped meanwhile
                loop.call_soon_threadsafe(self._spread, kind, data)

        self._stop_listening = self._feed.listen(hear)

    def _spread(self, kind: str, data: Json) -> None:
        event = _event(kind, data)
        for stream in self._streams:
            stream.add(event)


class _Stream:
    """One that falls behind is ended, never thinned out: its page then asks for all states anew."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._backlog = bytearray()
        self._has_news = asyncio.Event()
        self._has_ended = False

    def add(self, event: bytes) -> None:
        if len(self._backlog) + len(event) > self._limits.backlog:
            self.end()
        elif not self._has_ended:
            self._backlog += event
            self._has_news.set()

    def end(self) -> None:
        self._has_ended = True
        self._backlog.clear()
        self._has_news.set()

    async def run(self, receive: Receive, send: Send) -> None:
        """Not a StreamingResponse, whose task groups would load another megabyte of code."""
        self.add(_event("hello", _time()))
        chores = asyncio.gather(self._ping(), self._end_with_client(receive))
        try:
            await send({"type": "http.response.start", "status": 200, "headers": _HEAD})
            while news := await self._next():
                await send({"type": "http.response.body", "body": news, "more_body": True})
            await send({"type": "http.response.body"})
        finally:
            chores.cancel()
            with suppress(asyncio.CancelledError):
                await chores

    async def _next(self) -> bytes:
        """Empty once it has ended."""
        if not self._has_ended:
            await self._has_news.wait()
            await asyncio.sleep(_GATHER)
        self._has_news.clear()
        news, self._backlog = bytes(self._backlog), bytearray()
        return news

    async def _ping(self) -> None:
        while True:
            await asyncio.sleep(self._limits.ping_every)
            self.add(_event("ping", _time()))

    async def _end_with_client(self, receive: Receive) -> None:
        while (await receive())["type"] != "http.disconnect":
            pass
        self.end()


def _time() -> Json:
    """So that a page can say how long its commands are good for."""
    return {"clock": round(Clock().now(), 3)}


def _event(kind: str, data: Json) -> bytes:
    return b"event: %b\ndata: %b\n\n" % (kind.encode(), as_json(data))

"""The password: a Bearer for scripts, and a cookie in exchange for it for browsers."""

import asyncio
import hashlib
import hmac
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus
from weakref import WeakValueDictionary

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from bridge.web.limits import Limits
from bridge.web.messages import too_many
from bridge.web.sites import bearer

log = logging.getLogger(__name__)

_LONGEST_COOKIE_LIFE = 400 * 86400  # that browsers allow
_STRETCH = 100_000


class Login:
    """The cookie is made from the password alone: it outlives a restart, but not the password."""

    def __init__(self, password: str, limits: Limits) -> None:
        self._password = _as_bytes(password)
        self._turns = _Turns(limits)
        self._pause = limits.wrong_password_pause
        # Stretched, so that a stolen cookie is slow to turn into the password.
        key = hashlib.pbkdf2_hmac("sha256", self._password, b"bus2mqtt cookie", _STRETCH).hex()
        # Cookies know no ports, so two bridges on one machine need a name each.
        self._cookie, self._token = f"bus2mqtt-{key[:8]}", key[8:]

    def has_cookie(self, request: Request) -> bool:
        token = request.cookies.get(self._cookie, "")
        return hmac.compare_digest(token.encode(), self._token.encode())

    async def require(self, request: Request) -> None:
        if self.has_cookie(request):
            return
        if (guess := bearer(request.headers)) is None:
            raise _unauthorized("log in first, or send `Authorization: Bearer PASSWORD`")
        await self._check(request, guess)

    async def log_in(self, request: Request, password: str, response: Response) -> None:
        await self._check(request, _as_bytes(password))
        response.set_cookie(
            self._cookie,
            self._token,
            max_age=_LONGEST_COOKIE_LIFE,
            secure=request.headers.get("origin", "").startswith("https:"),
            httponly=True,
            samesite="strict",
        )

    def log_out(self, response: Response) -> None:
        response.delete_cookie(self._cookie)

    async def _check(self, request: Request, guess: bytes) -> None:
        """A right guess waits its turn too, or its quick answer would give it away."""
        address = request.client.host if request.client else ""
        async with self._turns.take(address):
            if not hmac.compare_digest(guess, self._password):
                log.warning("a wrong password for the page came from %s", address)
                await asyncio.sleep(self._pause)
                raise _unauthorized("the password is wrong; it is `password` under `web`")


class _Turns:
    """Each address guesses once at a time, and only so many guesses may wait."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._locks = WeakValueDictionary[str, asyncio.Lock]()
        self._waiting: list[str] = []

    @asynccontextmanager
    async def take(self, address: str) -> AsyncIterator[None]:
        if (
            len(self._waiting) >= self._limits.guesses
            or self._waiting.count(address) >= self._limits.guesses_per_address
        ):
            raise too_many("too many wrong passwords; wait a few seconds, and try again")
        self._waiting.append(address)
        try:
            async with self._locks.setdefault(address, asyncio.Lock()):
                yield
        finally:
            self._waiting.remove(address)


def _as_bytes(password: str) -> bytes:
    return password.encode(errors="surrogatepass")


def _unauthorized(reason: str) -> HTTPException:
    return HTTPException(HTTPStatus.UNAUTHORIZED, reason, {"WWW-Authenticate": "Bearer"})

"""Keeps out the other sites that are open in the same browser."""

from http import HTTPStatus
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from bridge.spec.model import is_loopback

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; "
        "frame-ancestors 'self'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def refuse_other_sites(headers: Headers) -> None:
    if not _is_from_the_page(headers):
        cure = "if a proxy is in between, have it pass on the Host header"
        raise HTTPException(HTTPStatus.FORBIDDEN, f"the request comes from another site; {cure}")


def refuse_forms(headers: Headers) -> None:
    """A second fence: no browser sends JSON or a Bearer for another site without asking us."""
    media_type = headers.get("content-type", "application/json").partition(";")[0]
    if media_type.strip().lower() != "application/json" and bearer(headers) is None:
        cure = "send it with `Content-Type: application/json`"
        raise HTTPException(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"the request is no JSON; {cure}")


def refuse_other_names(headers: Headers) -> None:
    """A site that points its own name at this machine (DNS rebinding) passes for the page.

    It has no cookie, so a password stops it. Without one, only its name gives it away.
    """
    origins = [origin.partition("://")[2] for origin in headers.getlist("origin")]
    if not all(is_loopback(_without_port(name)) for name in _own_names(headers) + origins):
        raise HTTPException(
            HTTPStatus.FORBIDDEN,
            "without a password, the page answers only as localhost or 127.0.0.1; "
            "for any other name, add a `password` under `web`",
        )


def bearer(headers: Headers) -> bytes | None:
    scheme, _, token = headers.get("authorization", "").partition(" ")
    return token.strip(" ").encode("latin-1") if scheme.lower() == "bearer" else None


def _is_from_the_page(headers: Headers) -> bool:
    """Browsers say so outright over HTTPS and on loopback. Scripts send neither header."""
    if site := headers.get("sec-fetch-site"):
        return site in ("same-origin", "none")
    origin = headers.get("origin")
    return origin is None or origin.partition("://")[2].lower() in _own_names(headers)


def _own_names(headers: Headers) -> list[str]:
    """What the browser called us. No other site can make it send either header."""
    names = ",".join([headers.get("host", ""), *headers.getlist("x-forwarded-host")])
    return [name.strip().lower() for name in names.split(",")]


def _without_port(name: str) -> str:
    try:
        return urlsplit(f"//{name}").hostname or ""
    except ValueError:
        return ""

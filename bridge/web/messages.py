"""Bodies in, envelopes out."""

import json
from collections.abc import Mapping
from http import HTTPStatus

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from bridge.spec.features import Json


async def read_body(request: Request, largest: int) -> bytes:
    """Starlette's own limit would answer in plain text, where callers expect an envelope."""
    too_large = HTTPException(
        HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
        f"the request is too large; send at most {largest} bytes",
    )
    if int(request.headers.get("content-length", 0)) > largest:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > largest:
                raise too_large
    except ClientDisconnect:
        raise HTTPException(HTTPStatus.BAD_REQUEST, "the request was cut off") from None
    return bytes(body)


def as_json(data: Json) -> bytes:
    """In ASCII and on one line, whatever a name holds."""
    return json.dumps(data, separators=(",", ":")).encode()


def answer(envelope: Json) -> Response:
    status = HTTPStatus.OK if envelope["status"] == "ok" else HTTPStatus.BAD_REQUEST
    return Response(as_json(envelope), status, media_type="application/json")


def done(**data: object) -> Response:
    return answer({"status": "ok", "data": data})


def refusal(status: int, reason: str, headers: Mapping[str, str] | None = None) -> Response:
    envelope = {"status": "error", "data": {}, "error": reason}
    return Response(as_json(envelope), status, headers, "application/json")


def too_many(reason: str) -> HTTPException:
    return HTTPException(HTTPStatus.TOO_MANY_REQUESTS, reason, {"Retry-After": "1"})

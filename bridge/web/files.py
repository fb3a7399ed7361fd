"""The page's own files. Starlette's StaticFiles would start a pool of threads for them."""

import zlib
from http import HTTPStatus
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

FOLDER = Path(__file__).with_name("static")
MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".webmanifest": "application/manifest+json",
}


class Files:
    """A request picks from a list, and never becomes a path."""

    def __init__(self) -> None:
        paths = (path for path in FOLDER.rglob("*") if path.suffix in MEDIA_TYPES)
        self._paths = {path.relative_to(FOLDER).as_posix(): path for path in paths}

    async def serve(self, request: Request) -> Response:
        if not (path := self._paths.get(request.path_params.get("name", "index.html"))):
            raise HTTPException(HTTPStatus.NOT_FOUND)
        content = path.read_bytes()
        # Asked for each time, so that an upgrade never leaves a browser with half an old page.
        headers = {"Cache-Control": "no-cache", "ETag": f'"{zlib.crc32(content):x}"'}
        if headers["ETag"] in request.headers.get("if-none-match", ""):
            return Response(status_code=HTTPStatus.NOT_MODIFIED, headers=headers)
        return Response(content, headers=headers, media_type=MEDIA_TYPES[path.suffix])

"""Tells a reply from an adapter's echo of the request."""

from bridge.protocol.request import Request

STRAY = b"\x00\xff"  # what an unbiased line yields when a driver turns on or off


class Echo:
    def __init__(self, is_possible: bool) -> None:
        self._is_present: bool | None = None if is_possible else False

    def missed(self) -> None:
        """A request has brought nothing back at all."""
        if self._is_present is None:
            self._is_present = False

    def reply_in(self, received: bytes, request: Request[object]) -> bytes | None:
        before, copy, after = received.partition(request.frame)
        # A Modbus write's reply equals its request. So can a read's, or be one zero longer. Such a
        # copy counts only on a line that has shown, on another request, that it does not echo.
        if copy and not request.find(copy + b"\0"):
            self._is_present = True
        rest = after if copy and self._is_present is not False else received
        if not (place := request.find(rest)):
            return None
        if self._is_present is None and not copy and not before[: place.start].strip(STRAY):
            self._is_present = False
        return rest[place]

"""The replies that a Modbus device may still owe. Nothing in one says which registers it is of."""

from dataclasses import dataclass, replace

from bridge.protocol.modbus import ModbusRequest

_LATEST_REPLY = 5.0


@dataclass(frozen=True)
class _Owed:
    request: ModbusRequest
    until: float


class Arrears:
    """For a device that has no name to ask for. It answers in order, if it answers."""

    def __init__(self) -> None:
        self._owed: list[_Owed] = []

    def confuse(self, request: object, now: float) -> bool:
        """The reply to another read may still come, and would pass for this one's."""
        return isinstance(request, ModbusRequest) and any(
            each.request.reply_head == request.reply_head and each.request != request
            for each in self._open(now)
        )

    def unanswered(self, request: object, now: float) -> None:
        if isinstance(request, ModbusRequest):
            self._owed = [*self._open(now), _Owed(request, now + _LATEST_REPLY)]

    def answered(self, request: object, reply: bytes, now: float) -> None:
        """If the reply could be an older one, this request's own is owed in its place."""
        owed = self._open(now)
        first = next((n for n, each in enumerate(owed) if each.request.find(reply)), None)
        if first is None or not isinstance(request, ModbusRequest):
            self._owed = []
        else:
            self._owed = [*owed[first + 1 :], replace(owed[-1], request=request)]

    def _open(self, now: float) -> list[_Owed]:
        return [each for each in self._owed if now < each.until]

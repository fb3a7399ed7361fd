"""Where every door hands in its requests. It lives on the loop's thread."""

import logging
from collections.abc import Collection, Mapping

from bridge.command import printable
from bridge.operations.call import Call, Declined, Operation, Tell
from bridge.operations.payload import checked, parse, take_transaction
from bridge.spec.features import Json
from bridge.spec.suggestions import suggest

log = logging.getLogger(__name__)

MOST_WAITING = 16
STOPPING = "the bridge is stopping; ask again when it is back"


class Desk:
    def __init__(self, operations: Mapping[str, Operation]) -> None:
        self.operations = dict(operations)
        self._waiting: list[Call] = []
        self._closed_because: str | None = None

    def submit(
        self,
        name: str,
        payload: bytes,
        respond: Tell,
        report: Tell = lambda _: None,
        offered: Collection[str] | None = None,
    ) -> None:
        """`respond` is called exactly once. A door may limit the names that are `offered`."""
        call, fields = self._receive(name, payload, respond, report)
        if call.is_answered:
            return
        try:
            operation = self._find(name, offered)
            arguments = checked(fields, operation)
            self._admit(call)
            operation.run(call, **arguments)
        except Declined as reason:
            call.fail(str(reason))
        except Exception:  # no request is worth stopping the house for
            log.exception("the request %s failed", name)
            call.fail("the bridge failed at this request; its log has the details")

    def refuse(self, name: str, payload: bytes, respond: Tell, reason: str) -> None:
        """For a door with a reason of its own."""
        call, _ = self._receive(name, payload, respond, respond)
        call.fail(reason)

    def close(self, reason: str) -> None:
        """Fails the requests that wait, and all that follow."""
        self._closed_because = reason
        for call in self._waiting:
            call.fail(reason)

    def _receive(self, name: str, payload: bytes, respond: Tell, report: Tell) -> tuple[Call, Json]:
        """The call is already answered if the payload cannot be read."""
        echo: Json = {}
        call = Call(lambda answer: respond(answer | echo), lambda news: report(news | echo))
        largest = self.operations.get(name, Operation).largest_payload
        try:
            fields = parse(payload, largest)
            echo |= take_transaction(fields)
        except Declined as reason:
            call.fail(str(reason))
            return call, {}
        return call, fields

    def _find(self, name: str, offered: Collection[str] | None) -> Operation:
        names = [each for each in self.operations if offered is None or each in offered]
        if name not in names:
            raise Declined(f'there is no request "{printable(name)}" here; {suggest(name, names)}')
        return self.operations[name]

    def _admit(self, call: Call) -> None:
        if self._closed_because:
            raise Declined(self._closed_because)
        self._waiting = [each for each in self._waiting if not each.is_answered]
        if len(self._waiting) >= MOST_WAITING:
            raise Declined(f"{MOST_WAITING} requests are waiting; ask again when one is answered")
        self._waiting.append(call)

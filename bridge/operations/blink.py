"""`blink`: one output changes for a second, so that a person sees what it is wired to."""

from functools import partial

from bridge.bus.writes import PATIENCE
from bridge.command import printable
from bridge.entities.actuator import Actuator
from bridge.entities.entity import Surroundings
from bridge.entities.output import Output
from bridge.entities.wishes import Source, Stage
from bridge.modules.channel import Channel
from bridge.operations.buses import Buses
from bridge.operations.call import Call, Declined, Operation
from bridge.operations.detour import LASTS, Detour
from bridge.operations.guests import Guests
from bridge.operations.house import terminals_of
from bridge.operations.payload import as_configured
from bridge.operations.stand_in import StandIn
from bridge.operations.standstill import Standstill
from bridge.spec import values
from bridge.spec.model import DeviceConfig
from bridge.spec.suggestions import suggest

_KEYS = {"channel": as_configured(values.text), "confirmed": values.anything}
_LOOK_EVERY = 0.05
_LONGEST_WAIT = LASTS + PATIENCE + 1
_BEING_SET = "it is being set; ask again when it is at rest"
_HELD_BY = {
    Source.SENSOR: "it follows a sensor; remove it from that sensor's `controls` first",
    Source.FAILSAFE: "its `failsafe` holds it; ask again when the broker is back",
}


class Blinks:
    """One at a time, since two outputs may drive one motor without the file saying so yet."""

    def __init__(
        self,
        buses: Buses,
        around: Surroundings,
        actuators: dict[str, Actuator],
        guests: Guests,
        standstill: Standstill,
    ) -> None:
        self.operation = Operation(self._ask, _KEYS, required=["channel"])
        self._buses = buses
        self._around = around
        self._actuators = actuators
        self._guests = guests
        self._standstill = standstill
        self._call: Call | None = None
        self._guest: str | None = None
        guests.hosts.append(lambda device, channel: f"{device.id}/{channel.id}" == self._guest)

    def _ask(self, call: Call, channel: str, confirmed: object = False) -> None:
        device, terminal = self._output_at(channel)
        if confirmed is not True:
            raise Declined(f"this switches whatever is wired to {channel}; send `confirmed: true`")
        if self._call and not self._call.is_answered:
            raise Declined("another output is blinking; ask again when it is back")
        self._call = call
        owners = (each for each in self._buses.config().channels if channel in each.refs)
        if owner := next(owners, None):
            self._begin(call, channel, self._actuators.get(owner.ref))
        elif device.model.is_declared_by_user and not terminal.point.table.holds_bits:
            raise Declined(f"{channel} is a register, which may mean anything; list it first")
        else:
            self._guest = channel
            self._guests.rewire(then=partial(self._begin_unlisted, call, channel))

    def _output_at(self, ref: str) -> tuple[DeviceConfig, Channel]:
        name, _, terminal = ref.partition("/")
        device = self._buses.device(name)
        outputs = {each.id: each for each in terminals_of(device) if each.kind.is_output}
        if terminal not in outputs:
            cure = suggest(terminal, outputs) if outputs else "it has none"
            raise Declined(f'{name} has no output "{printable(terminal)}"; {cure}')
        return device, outputs[terminal]

    def _begin_unlisted(self, call: Call, ref: str) -> None:
        terminal = self._around.terminals.get(ref)
        is_listed = any(ref in each.refs for each in self._buses.config().channels)
        if call.is_answered or is_listed or not terminal:
            self._end(call, "a reload has changed it meanwhile; ask again")
        elif terminal.is_waiting:
            self._end(call, f"{ref} cannot be blinked: a write still waits for {terminal.device}")
        else:
            stand_in = StandIn(terminal.config, self._around)  # type: ignore[arg-type]
            self._around.entities[ref] = self._actuators[ref] = stand_in
            self._begin(call, ref, stand_in)

    def _begin(self, call: Call, ref: str, actuator: Actuator | None) -> None:
        if objection := self._objection_to(actuator):
            self._end(call, f"{ref} cannot be blinked: {objection}")
            return
        assert isinstance(actuator, Output)
        detour = Detour(actuator)
        detour.begin()
        self._await(call, actuator, detour, self._around.loop.now() + _LONGEST_WAIT)

    def _objection_to(self, actuator: Actuator | None) -> str | None:
        if not actuator:
            return "it belongs to an input; remove it from that one's options first"
        config, own = actuator.config, "try it with its own control"
        if len(actuator.terminals) > 1:
            return f"{' and '.join(config.refs)} work together as one {config.type}; {own}"
        if not (isinstance(actuator, StandIn) or config.may_blink):
            return f"that is not safe for this {config.type}; {own}"
        if actuator.is_halted:
            return actuator.why_halted
        if self._standstill.is_recent:
            return "the request waited while the bridge stood still; ask again"
        if not actuator.online:
            return f"{actuator.absent} is offline"
        if actuator.terminal.value is None or not config.channel.is_readable:
            return f"its value is unknown, so it could not be put back; {own}"
        for wish in actuator.wishes:
            if wish.source is not Source.RESTORE or wish.stage is not Stage.MET:
                return _HELD_BY.get(wish.source, _BEING_SET)
        mates = (each for each in self._around.terminals.values() if each.device == config.device)
        if stuck := next((each for each in mates if each.has_failed), None):
            return f"{stuck.ref} has not taken its last write; ask again when it has"
        return _BEING_SET if actuator.terminal.is_waiting else None

    def _await(self, call: Call, output: Output, detour: Detour, deadline: float) -> None:
        ref, loop = output.config.ref, self._around.loop
        if detour.is_over:
            unseen = f"{ref} did not confirm the blink, or something else came first; ask again"
            self._end(call, None if detour.has_shown else unseen)
        elif loop.now() >= deadline:
            self._end(call, f"{ref} has not confirmed that it is back; the bridge keeps trying")
        else:
            loop.call_later(_LOOK_EVERY, partial(self._await, call, output, detour, deadline))

    def _end(self, call: Call, error: str | None) -> None:
        if self._guest:  # what is still owed to it becomes a debt
            self._guest = None
            self._guests.rewire()
        if error:
            call.fail(error)
        else:
            call.succeed({})

"""Compares what an entity's terminals should be with what they are, at every change of either."""

from bridge.bus.writes import Order, Outcome, Report, Urgency
from bridge.config.model import ChannelConfig
from bridge.entities.entity import Entity, Surroundings
from bridge.entities.plan import Plan, Target
from bridge.entities.terminal import EVER, Terminal
from bridge.entities.wishes import Life, Source, Wish, Wishes
from bridge.loop import Alarm
from bridge.modules.channel import Value
from bridge.numbers import plain

_MOST_TRIES = 3  # a device that insists on another value is not fought for ever
_HELD_AFTER = 60.0


class Reconciler(Entity):
    """The only writer of outputs. A type gives it a `plan`, and may use the hooks below that."""

    moves = False  # what it switches is in motion, so that its OFF goes before all else

    def __init__(self, config: ChannelConfig, around: Surroundings) -> None:
        super().__init__(config, around)
        self.wishes = Wishes()
        self.wish: Wish | None = None  # the one that counts
        self.began = self.now()  # the present try at it
        self._was_online = False
        self._alarm = Alarm(around.loop, self.refresh)
        for terminal in self.terminals:
            terminal.on_failure = self._write_failed

    def plan(self, wish: Wish | None) -> Plan:
        """What each terminal should be now. It changes nothing."""
        raise NotImplementedError

    def observe(self) -> None:
        """Before planning: draw conclusions from the terminals, which may be new wishes."""

    def begin(self, wish: Wish | None) -> None:
        """A try at this wish starts now."""
        self.wish, self.began = wish, self.now()

    def landed(self, wish: Wish) -> None:
        """It has had its first effect."""

    def met(self, wish: Wish) -> None:
        """Every terminal is as it wants them."""

    def publish(self) -> None:
        raise NotImplementedError

    @property
    def is_busy(self) -> bool:
        return self.wish is not None and self.wish.is_under_way

    def target(self, wish: Wish, value: Value) -> Target:
        urgency = Urgency.STOP if self.moves and wish.is_off else wish.source.urgency
        since = EVER if wish.source.life is Life.CORRECTION else self.began
        return Target(Order(value, urgency), since)

    def refresh(self) -> None:
        self._mind_outages()
        self.observe()
        while True:
            if (wish := self._highest()) is not self.wish:
                self.begin(wish)
            plan = self.plan(wish)
            if not wish or not self._advance(wish, plan):
                break
        self._carry_out(plan)
        self.publish()

    def interrupt(self, reason: str) -> None:
        """The try has come to nothing. A request fails; any other wish is tried again."""
        if wish := self.wish:
            wish.is_under_way = False
            if wish.is_request:
                self.wishes.withdraw(wish.source)
                self.complain(wish, reason)

    def complain(self, wish: Wish, reason: str) -> None:
        self.around.audience.error(self.config, reason, wish.command.quoted)

    def _highest(self) -> Wish | None:
        return next((w for w in self.wishes if not w.is_given_up and self._may_act(w)), None)

    def _may_act(self, wish: Wish) -> bool:
        if not self.around.halted or wish.source in (Source.SHUTDOWN, Source.COMMAND):
            return True
        return wish.is_off and wish.source not in (Source.SENSOR, Source.RESTORE)

    def _advance(self, wish: Wish, plan: Plan) -> bool:
        """Move the wish on through its life. True if that calls for a new plan."""
        is_met = plan.is_met
        if not is_met and not wish.is_under_way:
            self._try(wish)
        elif not wish.has_landed and (is_met or plan.has_effect):
            wish.has_landed = True
            self.wishes.replace_below(wish)
            if wish.is_off and wish.is_request:
                self.wishes.hand_over(wish, Source.END)
            self.landed(wish)
        elif is_met and (wish.is_under_way or wish.met_at is None):
            wish.is_under_way, wish.met_at = False, self.now()
            self.wishes.replace_below(wish)
            if not wish.source.holds or self.moves:
                self.wishes.withdraw(wish.source)
            self.met(wish)
        elif wish.is_request and not plan.missed and plan.changes_at is None:
            self.interrupt(f"{self.absent or self.terminal.device} is offline")  # or it would hang
        else:
            return False
        return True

    def _try(self, wish: Wish) -> None:
        held = 0 if wish.met_at is None else self.now() - wish.met_at
        # With a long `poll`, a trip is noticed long after it happened.
        wish.tries = 1 if held >= max(_HELD_AFTER, 2 * self.config.poll) else wish.tries + 1
        if wish.tries <= _MOST_TRIES:
            wish.is_under_way, wish.met_at = True, None
            self.begin(wish)
        else:
            cure = "is that outside the device's own limits?"
            self._give_up(wish, f"it does not stay at {plain(wish.goal)}, so it is left; {cure}")

    def _give_up(self, wish: Wish, reason: str) -> None:
        self.complain(wish, reason)
        for each in self.wishes:
            if each is wish or each.source is Source.RESTORE:
                each.is_given_up, each.is_under_way = True, False

    def _mind_outages(self) -> None:
        if self.online != self._was_online:
            self._was_online = self.online
            for wish in self.wishes:
                wish.tries, wish.is_given_up = int(wish.is_under_way), False
            if self.online and self.wish and self.is_busy and not self.wish.is_request:
                self.begin(self.wish)

    def _carry_out(self, plan: Plan) -> None:
        orders = plan.missed
        for terminal, order in orders.items():
            if not self._can_correct(terminal):
                terminal.let_go()
            elif not self._is_being_asked(terminal):
                terminal.aim(order, self.began)
        is_stuck = any(terminal.has_failed for terminal in self.terminals)
        for terminal in self.terminals:
            terminal.expect_end(None if is_stuck else plan.ends_at)
            if terminal not in orders:
                terminal.let_go()
        self._alarm.set(plan.changes_at)

    def _can_correct(self, terminal: Terminal) -> bool:
        if not self.wish or self.wish.source.life is not Life.CORRECTION or self.around.halted:
            return True
        return terminal.online and (terminal.is_certain or self._is_ours(terminal))

    def _is_being_asked(self, terminal: Terminal) -> bool:
        """A fade's next step would start the module's two seconds anew."""
        is_request = self.wish is not None and self.wish.is_request
        return is_request and not self.moves and terminal.is_delayed and self._is_ours(terminal)

    def _is_ours(self, terminal: Terminal) -> bool:
        pending = terminal.pending
        return bool(pending and pending.write and pending.issued_at >= self.began)

    def _write_failed(self, report: Report) -> None:
        if not (wish := self.wish):
            return
        if wish.is_request:
            self.interrupt(report.reason)
        elif report.outcome is Outcome.REFUSED and wish.source.urgency is Urgency.UPKEEP:
            self._give_up(wish, report.reason)
        elif report.outcome is Outcome.REFUSED and not wish.was_refused:
            wish.was_refused = True
            self.complain(wish, f"{report.reason}. Trying again")

"""An entity that takes commands. Here they, and all else that happens to it, become wishes."""

from bridge.command import Command, Rejected
from bridge.entities.reconciler import Reconciler
from bridge.entities.wishes import Source, Wish

_STALE = "it waited while the bridge stood still"
_STOPPING = "the bridge is stopping"


class Actuator(Reconciler):
    """A *goal* is a value in the entity's own terms, such as a brightness."""

    @property
    def off(self) -> float:
        """The goal that is always safe."""
        return 0

    @property
    def is_timed(self) -> bool:
        """Only the bridge ends what is switched on here."""
        return self.moves

    def goal_of(self, command: Command) -> float:
        """Raises Rejected."""
        raise NotImplementedError

    def admit(self, wish: Wish) -> None:
        """Raises Rejected. An OFF will do with any half that can be reached."""
        reachable = any(terminal.online for terminal in self.terminals)
        if not self.online and not (wish.is_off and reachable):
            raise Rejected(f"{self.absent} is offline")

    def obey(self, command: Command, stale: bool = False) -> None:
        try:
            wish = self.wish_for(Source.COMMAND, self.goal_of(command), command)
            if self.around.halted and not wish.is_off:
                raise Rejected(_STOPPING)
            if (stale or self.around.loop.is_catching_up) and not wish.is_off:
                raise Rejected(_STALE)
            self.admit(wish)
        except Rejected as reason:
            self.around.audience.error(self.config, str(reason), command.quoted)
        else:
            self.place(wish)

    def want(self, source: Source, command: Command) -> None:
        self.place(self.wish_for(source, self.goal_of(command), command))

    def wish_for(self, source: Source, goal: float, command: Command | None = None) -> Wish:
        return Wish(source, goal, goal == self.off, command or Command(), self.now())

    def place(self, wish: Wish) -> None:
        self.wishes.place(wish)
        self.refresh()

    def withdraw(self, source: Source) -> None:
        self.wishes.withdraw(source)
        self.refresh()

    def fail_safe(self, active: bool) -> None:
        """What it has begun goes on when the broker is back, but is no longer held."""
        wish = self.wishes.of(Source.FAILSAFE)
        if active and self.config.failsafe:
            self.want(Source.FAILSAFE, self.config.failsafe)
        elif wish:
            if wish.has_landed:
                self.wishes.replace_below(wish)
            if wish.has_landed and wish.is_under_way and (wish.is_off or self.online):
                self.wishes.hand_over(wish, Source.END if wish.is_off else Source.COMMAND)
            self.withdraw(Source.FAILSAFE)

    def halt(self) -> None:
        wish = self.wish
        takes_time = self.is_timed or self.plan(wish).changes_at is not None
        if wish and wish.is_request and not wish.is_off and takes_time:
            self.interrupt(_STOPPING)
        self.begin(self.wish)  # what is still owed gets its module's full time once more
        self.refresh()

    def shut_down(self) -> None:
        """After `halt`."""
        if failsafe := self.config.failsafe:
            wish = self.wish_for(Source.SHUTDOWN, self.goal_of(failsafe), failsafe)
            if not self.is_timed or (wish.is_off and not self.is_busy):
                self.place(wish)

    def stood_still(self) -> None:
        if (contact := self.wishes.of(Source.CONTACT)) and not (
            contact.is_off or contact.has_landed
        ):
            self.withdraw(Source.CONTACT)  # it may have fallen long ago
        wish = self.wish
        if wish and wish.is_request and not wish.is_off and (self.moves or not wish.has_landed):
            self.interrupt(_STALE)
            self.refresh()

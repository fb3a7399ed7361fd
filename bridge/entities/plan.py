"""What an entity's terminals should be now, for the sake of a wish."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bridge.bus.writes import Order
from bridge.entities.terminal import Terminal


@dataclass(frozen=True)
class Target:
    order: Order
    since: float  # an older confirmation does not count: the module may have restarted unseen


@dataclass(frozen=True)
class Plan:
    """A terminal without a target is left as it is."""

    targets: Mapping[Terminal, Target] = field(default_factory=dict)
    is_last: bool = True  # with these targets, the wish is met
    has_effect: bool = False  # the wish has done something that a person would notice
    changes_at: float | None = None  # by time alone
    ends_at: float | None = None  # an OFF will be due then

    @property
    def missed(self) -> dict[Terminal, Order]:
        return {
            terminal: target.order
            for terminal, target in self.targets.items()
            if not terminal.is_at(target.order.value, target.since)
        }

    @property
    def is_met(self) -> bool:
        return self.is_last and not self.missed

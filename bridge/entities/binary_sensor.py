"""A digital input."""

from bridge.entities.controls import Controls
from bridge.entities.entity import Entity, Surroundings
from bridge.spec.model import ChannelConfig


class BinarySensor(Entity):
    """Time is judged only when a reading comes, so a slow bus cannot pass for a steady input."""

    def __init__(self, config: ChannelConfig, around: Surroundings) -> None:
        super().__init__(config, around)
        self.controls = Controls(config, around)
        self.steady: bool | None = None
        self._was_on = False  # when it was last known

    @property
    def is_timing(self) -> bool:
        return self.terminal.value != self.steady

    def refresh(self) -> None:
        value = self.terminal.value
        if value is None or self.steady is None:
            self.steady = None if value is None else bool(value)
            self.interrupted()
            if self._was_on and self.steady is False:
                self.found_off()
        elif value == self.steady:
            self.unchanged()
        elif self.now() - self.terminal.since >= self.config.debounce:
            self.steady = bool(value)
            self.changed(self.steady)
        self._was_on = self._was_on if self.steady is None else self.steady
        if self.terminal.online:
            self.show(self.steady)
        (self.around.timing.add if self.is_timing else self.around.timing.discard)(self)

    def changed(self, on: bool) -> None:
        self.controls.switch(on)

    def found_off(self) -> None:
        """After a gap. One that is found on is no change, as nobody knows how old that is."""
        self.controls.switch(False)

    def unchanged(self) -> None:
        pass

    def interrupted(self) -> None:
        pass

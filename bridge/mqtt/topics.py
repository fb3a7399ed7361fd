"""The topics under `base_topic`."""

from dataclasses import dataclass

from bridge.modules.channel import Kind
from bridge.spec.model import ChannelConfig, DeviceConfig


@dataclass(frozen=True)
class Topics:
    base: str

    def bridge(self, leaf: str) -> str:
        return f"{self.base}/bridge/{leaf}"

    def availability(self, device: str) -> str:
        return f"{self.base}/{device}/availability"

    @property
    def commands(self) -> str:
        return f"{self.base}/+/+/set"

    def of(self, device: DeviceConfig, channel: ChannelConfig) -> dict[str, str]:
        """Those that the channel has, by their last level."""
        leaves = {
            "state": channel.type != "pulse",
            "target": (channel.kind, channel.type) == (Kind.AO, "light"),
            "set": channel.kind.is_output,
            "error": channel.kind.is_output,
            "event": channel.type == "button",
            # Another maker's device can refuse any register.
            "availability": channel.kind is Kind.AI or device.model.is_declared_by_user,
        }
        return {leaf: f"{self.base}/{channel.ref}/{leaf}" for leaf, has in leaves.items() if has}

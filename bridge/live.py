"""Wires the page's operations to a bridge. Without the page, this is never imported."""

from bridge.app import Bridge
from bridge.house.changes import Changes
from bridge.mqtt.inventory import inventory
from bridge.operations.call import Operation
from bridge.operations.feed import Feed
from bridge.operations.history import History
from bridge.operations.house import house_operation
from bridge.operations.mirror import Mirror
from bridge.operations.set import set_operation
from bridge.operations.standstill import Standstill


def live_operations(bridge: Bridge, feed: Feed) -> dict[str, Operation]:
    """Once for a bridge, before its network starts. From then on its news reaches the feed."""
    around = bridge.around
    mirror = around.audience = Mirror(bridge.config, around.audience, feed)
    history = History(bridge.config, mirror, around.loop)
    standstill = Standstill(around.loop)

    def adopt(changes: Changes) -> None:
        mirror.revise(changes)
        history.revise(changes)
        feed.tell("house", {})

    bridge.on_changes.append(adopt)
    return {
        "house": house_operation(lambda: bridge.config, inventory),
        "state": Operation(lambda call: call.succeed(mirror.snapshot())),
        "history": history.operation,
        "set": set_operation(bridge.house.actuators, mirror, standstill),
    }

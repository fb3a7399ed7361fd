"""`status`: whether a bridge runs, and what is wrong."""

from dataclasses import asdict

from bridge import __version__
from bridge.health import HEALTHY
from bridge.house.changes import without_restart
from bridge.running import Running
from bridge.setup.source import Reading
from bridge.spec.features import Json


def status(running: Running | None, latest: Reading, trouble: str | None) -> Json:
    is_first_run = latest.is_blank and not running
    idle: Json = {
        "version": __version__,
        "mode": "first_run" if is_first_run else "broken",
        "mistakes": [] if is_first_run else [asdict(each) for each in latest.mistakes],
        "restart_required": [],
        "broker": {"connected": False, "trouble": None},
        "troubles": [trouble] if trouble else [],
    }
    if not running:
        return idle
    bridge, connection = running.bridge, running.connection
    return idle | {
        "mode": "running",
        "restart_required": without_restart(bridge.config, latest.config or bridge.config)[1],
        "broker": {
            "connected": bridge.outbox.connected,
            "trouble": connection.trouble or connection.complaint,
        },
        "troubles": [*idle["troubles"], *_on_the_buses(running)],
    }


def why_idle(latest: Reading, trouble: str | None) -> str:
    if latest.is_blank:
        return "the bridge has no configuration yet; set one up on the page"
    reasons = [*map(str, latest.mistakes), *filter(None, [trouble])]
    return "the bridge has not started: " + ("\n".join(reasons) or "it is about to")


def _on_the_buses(running: Running) -> list[str]:
    """As `health` has them, but for a closed port with its cause and cure."""
    if not running.bridge.house.has_heard_all:
        return []  # it is too early to say that no module answers
    causes = {
        f"the port of bus {bus.name} is not open": f"bus {bus.name}: {bus.complaint}"
        for bus in running.bridge.buses
        if bus.complaint
    }
    verdicts = running.bridge.health.verdict(broker_connected=True).split("; ")
    return [causes.get(each, each) for each in verdicts if each != HEALTHY]

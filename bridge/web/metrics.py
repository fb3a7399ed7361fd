"""`/metrics`: the answers to `house`, `state` and `line`, in Prometheus's words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from starlette.responses import Response

from bridge import __version__
from bridge.spec.features import Json
from bridge.web.requests import Requests

Sample = tuple[Json, float | None]  # its labels and its value, if that is known

_COUNTERS = {
    "requests": "Requests sent to the device",
    "timeouts": "Requests that it did not answer",
    "bad_frames": "Replies that could not be read",
    "refusals": "Requests that it refused",
}


async def scrape(requests: Requests) -> Response:
    with requests.place():
        answers = [await requests.ask(name) for name in ("house", "state", "line")]
    is_running = all(each["status"] == "ok" for each in answers)
    snapshot = _Snapshot([each["data"] for each in answers] if is_running else [])
    return Response(generate_latest(snapshot), media_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass
class _Snapshot:
    answers: list[Json]

    def collect(self) -> Iterator[Metric]:
        running = [({"version": __version__}, bool(self.answers))]
        yield _metric("running", "1 unless the configuration is missing or broken", running)
        if self.answers:
            house, state, line = self.answers
            yield from _of_channels(house["devices"], state["channels"])
            yield from _of_devices(state["devices"], line["devices"])
            yield from _of_buses(line["buses"])


def _of_channels(devices: list[Json], states: Json) -> Iterator[Metric]:
    about: list[Sample] = []
    available: list[Sample] = []
    values: list[Sample] = []
    words: list[Sample] = []
    for device in devices:
        for channel in device["channels"]:
            labels = {"device": device["id"], "channel": channel["id"]}
            now = states.get(channel["ref"], {})  # a reload may come between the two answers
            names = {key: channel.get(key) for key in ("name", "type")} | {"area": device["area"]}
            about.append((labels | names, 1))
            available.append((labels, now.get("available")))
            for feature, value in _known_features(channel, now):
                own = labels | {"feature": feature["name"]}
                if feature["type"] == "numeric":
                    values.append((own | {"unit": feature.get("unit")}, value))
                elif feature["type"] == "binary":
                    values.append((own, value == feature["states"][1]))
                elif feature["type"] == "choice":
                    words += [(own | {"word": word}, word == value) for word in feature["words"]]
    yield _metric("channel_info", "The channel's name, type and area", about)
    yield _metric("channel_available", "1 while the channel's modules answer", available)
    yield _metric("channel_value", "A number, or 1 for on; absent while it is unknown", values)
    yield _metric("channel_state", "1 for the word that is the channel's state", words)


def _known_features(channel: Json, now: Json) -> Iterator[tuple[Json, Any]]:
    """The last state of a module that is gone would be drawn as if it still held."""
    state = now.get("state") if now.get("available") else None
    for feature in channel["exposes"]:
        value = state.get(feature["name"]) if isinstance(state, dict) else state
        if feature["readable"] and value is not None:
            yield feature, value


def _of_devices(states: Json, devices: Json) -> Iterator[Metric]:
    yield _metric("device_online", "1 while it answers", _column("device", states, "online"))
    for key, about in _COUNTERS.items():
        yield _metric(f"device_{key}", about, _column("device", devices, key), "counter")
    times = _column("device", devices, "reply_time_ms", per=1000)
    yield _metric("device_reply_time_seconds", "Recent mean, from request to reply's end", times)


def _of_buses(buses: Json) -> Iterator[Metric]:
    yield _metric("bus_open", "1 while its port is open", _column("bus", buses, "open"))
    loads = _column("bus", buses, "load_percent", per=100)
    yield _metric("bus_load_ratio", "Recent share of the time that the line is busy", loads)
    scans = _column("bus", buses, "input_scan_ms", per=1000)
    yield _metric("bus_input_scan_seconds", "Recent mean between two reads of an input", scans)


def _column(label: str, rows: Json, key: str, per: int = 1) -> Iterator[Sample]:
    return (({label: name}, row[key] and row[key] / per) for name, row in rows.items())


def _metric(name: str, about: str, samples: Iterable[Sample], kind: str = "gauge") -> Metric:
    metric = Metric(f"bus2mqtt_{name}", about, kind)
    for labels, value in samples:
        if value is not None:
            given = {key: str(text) for key, text in labels.items() if text is not None}
            metric.add_sample(metric.name + ("_total" if kind == "counter" else ""), given, value)
    return metric

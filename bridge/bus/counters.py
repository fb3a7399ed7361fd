"""What is counted for `bridge/health`."""

from dataclasses import dataclass, field


class Average:
    """Of the samples since a reader last read. One thread may add while another reads."""

    def __init__(self) -> None:
        self._sums = (0, 0.0)
        self._read: dict[object, tuple[int, float]] = {}

    def add(self, sample: float) -> None:
        self._sums = self._sums[0] + 1, self._sums[1] + sample

    def read(self, reader: object) -> float | None:
        earlier, sums = self._read.get(reader, (0, 0.0)), self._sums
        self._read[reader] = sums
        count = sums[0] - earlier[0]
        return (sums[1] - earlier[1]) / count if count else None


@dataclass
class Counters:
    requests: int = 0
    timeouts: int = 0
    bad_frames: int = 0
    refusals: int = 0
    reply_time: Average = field(default_factory=Average)  # request's start to reply's end
    input_scan: Average = field(default_factory=Average)

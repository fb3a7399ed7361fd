"""What is counted for `bridge/health`."""

from dataclasses import dataclass, field


class Average:
    """Of the samples between two readings. One thread may add while another reads."""

    def __init__(self) -> None:
        self._sums = self._read = (0, 0.0)

    def add(self, sample: float) -> None:
        self._sums = self._sums[0] + 1, self._sums[1] + sample

    def read(self) -> float | None:
        earlier, self._read = self._read, self._sums
        count = self._read[0] - earlier[0]
        return (self._read[1] - earlier[1]) / count if count else None


@dataclass
class Counters:
    requests: int = 0
    timeouts: int = 0
    bad_frames: int = 0
    refusals: int = 0
    reply_time: Average = field(default_factory=Average)  # request's start to reply's end
    input_scan: Average = field(default_factory=Average)

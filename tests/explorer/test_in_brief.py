"""A seeded share of `make explore`, and proof that it can find something."""

import pytest
from hypothesis import Phase

from tests.explorer.__main__ import explore
from tests.explorer.model import Broken


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_no_fault(seed):
    assert explore(seed, 25) >= 25


@pytest.mark.parametrize(
    ("part", "rule"),
    [
        ("output.Output._time_is_up", "owed|late end"),
        ("actuator.Actuator.shut_down", "shutdown"),
    ],
)
def test_it_finds_what_is_taken_out(monkeypatch, part, rule):
    monkeypatch.setattr(f"bridge.entities.{part}", lambda *_, **__: None)
    with pytest.raises(Broken, match=rule):
        explore(1, 200, [Phase.generate])

"""What a newcomer types first."""

import re

import pytest

from bridge.cli.main import main
from tests.support.processes import ROOT


@pytest.mark.parametrize(
    ("words", "listed"),
    [
        ("", ["run", "check", "demo", "simulate", "scan", "module", "health"]),
        ("module /dev/ttyUSB0 1", ["info", "read", "set-address"]),
    ],
)
def test_without_a_command_it_lists_them(capsys, words, listed):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())
    out, err = capsys.readouterr()
    assert out == ""
    assert set(listed) <= set(re.findall(r"^    (\S+) +\w", err, re.M))


def test_the_manual_builds_the_image_before_it_redirects_a_command():
    manual = (ROOT / "docs/deployment.md").read_text()
    redirected = re.search(r"^docker compose run .* > ", manual, re.M)
    assert "\ndocker compose build bridge" in manual[: redirected.start()]

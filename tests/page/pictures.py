"""`python -m tests.page.pictures FOLDER`: the demo on a phone and a desk, light and dark."""

import itertools
import re
import sys
from pathlib import Path

from tests.page.browser import DESK, PHONE, channel, chromium, go
from tests.support.processes import BUS2MQTT, Process

WHILE_THE_PLOTS_FILL = 60_000


def main(folder, patience=WHILE_THE_PLOTS_FILL):
    with Process(BUS2MQTT, "demo") as demo, chromium() as browser:
        url = re.search(r"http://\S+", demo.says("http://"))[0]
        for screen, scheme in itertools.product([DESK, PHONE], ["light", "dark"]):
            page = browser.new_page(**screen, color_scheme=scheme)
            page.goto(url)
            if (screen, scheme) == (DESK, "light"):
                channel(page, "Porch").get_by_role("switch").click()
                page.wait_for_timeout(int(patience))
            for view in ["House", "Wires", "Line", "File"]:
                go(page, view)
                page.wait_for_timeout(700)
                name = f"{view.lower()}-{screen['viewport']['width']}-{scheme}.png"
                page.screenshot(path=Path(folder) / name)
            page.close()


if __name__ == "__main__":
    main(*sys.argv[1:])

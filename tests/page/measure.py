"""`python -m tests.page.measure`: how long a house of 80 modules takes to be drawn."""

import statistics
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.page.browser import DESK, chromium
from tests.support.brokers import Mosquitto
from tests.support.houses import reference_house
from tests.support.processes import is_listening, spare_port, wait_for
from tests.support.site import Site

BUSES = 4
RUNS = 7
LIMIT = 1000  # milliseconds

# From the start of the navigation until after the first frame with the channels in it.
STOPWATCH = """
window.drawn = new Promise((resolve) => {
  const stop = () => resolve([performance.now(), document.querySelectorAll(".channel").length]);
  const look = () =>
    document.querySelector(".channel") ? setTimeout(stop) : requestAnimationFrame(look);
  requestAnimationFrame(look);
});
"""


def large_house(folder, broker):
    modules = [each for n in range(10) for each in reference_house(f"r{n}_").items()]
    devices = {name: f"bus: b{n % BUSES}, {keys}" for n, (name, keys) in enumerate(modules)}
    buses = ", ".join(f"{{id: b{n}, port: b{n}}}" for n in range(BUSES))
    return Site.of(folder, broker.port, devices, buses=buses)


def time_to_draw(browser, url):
    """With an empty cache."""
    with browser.new_context(**DESK) as context:
        context.add_init_script(STOPWATCH)
        page = context.new_page()
        page.goto(url)
        return page.evaluate("window.drawn")


def main():
    with ExitStack() as stack:
        folder, port = Path(stack.enter_context(tempfile.TemporaryDirectory())), spare_port()
        house = stack.enter_context(large_house(folder, stack.enter_context(Mosquitto(folder))))
        house.plug().start("--web", port)
        wait_for(lambda: is_listening(port), explain=lambda: house.bridge.output)
        browser, url = stack.enter_context(chromium()), f"http://127.0.0.1:{port}/"
        time_to_draw(browser, url)  # by when the bridge has started
        times, counts = zip(*(time_to_draw(browser, url) for _ in range(RUNS)), strict=True)
    median = statistics.median(times)
    print(f"{len(house.devices)} modules, {min(counts)} channels: drawn in {median:.0f} ms", end="")
    print(f" (median of {RUNS}; {min(times):.0f} to {max(times):.0f}; limit {LIMIT})")
    return median > LIMIT


if __name__ == "__main__":
    sys.exit(main())

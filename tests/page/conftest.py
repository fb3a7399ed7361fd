import pytest

from tests.page.browser import DESK, chromium
from tests.support.brokers import Mosquitto
from tests.support.processes import is_listening, spare_port, wait_for
from tests.support.site import Site


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def broker(stack, tmp_path):
    return stack.enter_context(Mosquitto(tmp_path))


@pytest.fixture
def tolerated():
    """Chromium itself logs each request that fails. A test that makes one fail says so here."""
    return []


@pytest.fixture
def visit(browser, stack, tolerated):
    """Opens a page, whose console must stay empty, and which may ask no other server."""
    complaints, contexts = [], []

    def visit(url, screen=DESK):
        def note_stranger(request):
            if not request.url.startswith(url.partition("#")[0]):
                complaints.append(f"it asked for {request.url}")

        contexts.append(context := browser.new_context(**screen))
        context.set_default_timeout(15_000)
        page = context.new_page()
        page.on("console", lambda message: complaints.append(f"{message.text} {message.location}"))
        page.on("pageerror", lambda error: complaints.append(f"{error} {error.stack}"))
        page.on("request", note_stranger)
        page.goto(url)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert [each for each in complaints if not any(text in each for text in tolerated)] == []


@pytest.fixture
def web_port():
    return spare_port()


@pytest.fixture
def serve(web_port):
    """Starts a site's bridge with its page, and gives the address."""

    def serve(site):
        site.start("--web", web_port)
        wait_for(lambda: is_listening(web_port), explain=lambda: site.bridge.output)
        return f"http://127.0.0.1:{web_port}/"

    return serve


@pytest.fixture
def house(stack, tmp_path, broker):
    """The example house, plugged in."""
    return stack.enter_context(Site.example(tmp_path, broker.port)).plug()

"""The system's Chromium, and the page as a person finds things on it."""

from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.needs import program

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
DESK = {"viewport": {"width": 1280, "height": 800}}

expect.set_options(timeout=15_000)


@contextmanager
def chromium():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def channel(page, name):
    return page.get_by_role("group", name=name, exact=True)


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def tile(page, ref):
    return page.locator(".tile", has_text=ref)


def go(page, view):
    page.get_by_role("navigation").get_by_role("link", name=view).click()


def commands_of(page):
    sent = []
    page.on("request", lambda r: r.url.endswith("api/set") and sent.append(r.post_data_json))
    return sent

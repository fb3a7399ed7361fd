"""Nothing is switched or linked that the person did not mean."""

import pytest
from playwright.sync_api import expect

from tests.page.browser import PHONE, button, channel, commands_of, tile
from tests.support.houses import wj60

pytestmark = pytest.mark.web


def middle_of(control):
    control.click(trial=True)
    box = control.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_double_tap_is_one_command(site, serve, visit):
    outputs = "do0: {name: Pump}, do1: {name: Gate, type: pulse, duration: 20ms}"
    page = visit(serve(site({"hall": wj60(outputs)}).plug()), PHONE)
    page.clock.install()
    page.reload()
    sent = commands_of(page)
    pump = channel(page, "Pump").get_by_role("switch")
    places = middle_of(pump), middle_of(button(channel(page, "Gate"), "Press"))
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 2)

    page.touchscreen.tap(*places[0])
    expect(pump).to_be_checked()
    page.touchscreen.tap(*places[0])
    page.touchscreen.tap(*places[1])
    page.touchscreen.tap(*places[1])
    page.clock.resume()
    pump.tap()
    expect(pump).not_to_be_checked()
    assert [each["payload"] for each in sent] == ["ON", "PRESS", "OFF"]


def test_a_key_that_is_held_is_one_command(house, serve, visit):
    page = visit(serve(house))
    sent = commands_of(page)
    porch = channel(page, "Porch").get_by_role("switch")
    porch.focus()
    for _ in range(4):
        page.keyboard.down("Enter")
        expect(porch).to_be_checked()
    assert len(sent) == 1


def test_a_tap_just_after_the_rows_have_moved_does_nothing(house, serve, visit):
    page = visit(serve(house), PHONE)
    page.clock.install()
    page.reload()
    sent = commands_of(page)
    stairs = channel(page, "Stairs").get_by_role("switch")
    expect(page.locator(".troubles")).to_be_empty()
    middle_of(stairs)
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 2)

    house.path.write_text(
        house.path.read_text().replace("do0: {name: S", "do7: {}\n      do0: {name: S")
    )
    page.request.post(page.url.partition("#")[0] + "api/reload", data={})
    box = (
        page.locator(".channel", has=page.get_by_title("hall/do7"))
        .get_by_role("switch")
        .bounding_box()
    )
    page.touchscreen.tap(box["x"] + 20, box["y"] + box["height"] / 2)
    page.clock.resume()
    stairs.tap()
    expect(stairs).to_be_checked()
    assert [each["channel"] for each in sent] == ["hall/do0"]


def test_a_lock_is_told_in_words(site, serve, visit):
    house = site({"hall": wj60("do0: {name: Door, type: lock}")}).plug()
    door = channel(visit(serve(house)), "Door")
    expect(door.locator(".reading")).to_have_text("Locked")
    expect(door.get_by_role("switch")).to_have_count(0)
    button(door, "Unlock").click()
    expect(door.locator(".reading")).to_have_text("Unlocked")
    button(door, "Lock").click()
    house.reaches("hall/do0", False)


def test_a_command_that_cannot_leave_is_given_up(house, serve, visit):
    page = visit(serve(house))
    porch = channel(page, "Porch")
    expect(porch).to_contain_text("Off")
    # As other tabs would: a browser has six connections to a host, and queues what needs more.
    page.evaluate("window.tabs = Array.from({length: 5}, () => new EventSource('api/events'))")
    porch.get_by_role("switch").click()
    expect(porch.get_by_role("alert")).to_contain_text("did not answer")
    page.evaluate("tabs.forEach((tab) => tab.close())")
    channel(page, "Stairs").get_by_role("switch").click()
    house.reaches("hall/do0", True)
    assert not house["hall/do5"]


def test_a_double_click_does_not_answer_its_own_question(house, serve, visit):
    page = visit(serve(house) + "#wires", PHONE)
    tile(page, "hall/do7").click()
    button(page, "Blink it").click()
    page.mouse.move(*middle_of(button(page, "Blink")))
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    assert button(page, "Blink").is_visible()


def test_arrow_keys_link_no_output_that_they_pass(house, serve, visit):
    page = visit(serve(house) + "#wires")
    tile(page, "hall/di6").click()
    page.get_by_label("Type").select_option("button")
    for key in ["ArrowDown", "ArrowDown", "ArrowDown", "Enter", "ArrowDown"]:
        page.get_by_label("Controls").press(key)
    button(page, "Save").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert "controls: [hall/do4, hall/do0]" in house.path.read_text()

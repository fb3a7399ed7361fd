import re

import pytest
from playwright.sync_api import expect

from tests.page.browser import button, channel, go, tile
from tests.support.houses import wj33, wj60

pytestmark = pytest.mark.web


def test_a_wall_switch_is_found_named_and_linked(house, serve, visit):
    before = house.path.read_text().splitlines()
    page = visit(serve(house) + "#wires")
    expect(tile(page, "hall/di6")).to_have_class(re.compile("dark"))
    house["hall/di6"] = True
    expect(tile(page, "hall/di6")).to_have_class(re.compile("lit"))
    house["hall/di6"] = False

    button(page, "Name it").click()
    page.get_by_label("Name").fill("Porch button")
    page.get_by_label("Type").select_option("button")
    page.get_by_label("Controls").select_option("hall/do5")
    page.get_by_text("More options").click()
    page.get_by_label("Hold time").fill("2s")
    button(page, "Save").click()
    expect(tile(page, "hall/di6")).to_contain_text("Porch button")
    expect(tile(page, "hall/di6")).to_be_focused()

    after = house.path.read_text().splitlines()
    assert [line for line in after if line in before] == before
    assert "hold_time: 2s" in "".join(after)
    go(page, "House")
    expect(channel(page, "Porch button")).to_contain_text("Off")
    house["hall/di6"] = True
    house.reaches("hall/do5", True)


def test_a_form_changes_only_what_was_changed_and_says_what_is_wrong(
    house, serve, visit, tolerated
):
    tolerated.append("api/edit")
    before = house.path.read_text()
    page = visit(serve(house) + "#wires")
    tile(page, "hall/do2").click()
    expect(page.get_by_role("combobox", name="Close")).to_have_value("hall/do3")
    page.get_by_label("Name").fill("Shutter")
    page.get_by_label("Travel time", exact=True).fill("soon")
    button(page, "Save").click()
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("soon")
    page.get_by_label("Travel time", exact=True).fill("4s")
    button(page, "Save").click()
    expect(tile(page, "hall/do3")).to_contain_text("Part of Shutter")
    assert house.path.read_text() == before.replace("name: Blind,", "name: Shutter,")

    tile(page, "hall/do4").click()
    page.get_by_label("Type").select_option("light")
    button(page, "Save").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert "do4: {name: Garage, type: light}" in house.path.read_text()

    tile(page, "hall/di0").click()
    button(page, "Remove").click()
    button(page.get_by_role("dialog", name="Remove Front door?"), "Remove").click()
    expect(tile(page, "hall/di0")).to_contain_text("Not used")


def test_an_output_blinks_only_after_a_yes(site, serve, visit):
    house = site({"hall": wj60("di0: {}")}).plug()
    page = visit(serve(house) + "#wires")
    blinks = []
    page.on("request", lambda request: request.url.endswith("blink") and blinks.append(request))
    tile(page, "hall/do7").click()
    button(page, "Blink it").click()
    page.keyboard.press("Enter")
    button(page, "Blink it").click()
    button(page, "Blink").click()
    house.reaches("hall/do7", True)
    expect(page.get_by_text("It has blinked")).to_be_visible()
    assert (len(blinks), house["hall/do7"]) == (1, False)


def test_a_module_is_found_on_the_running_bus_and_added(site, serve, visit):
    house = site({"hall": wj60("di0: {}"), "dim": wj33()}).plug()
    house.path.write_text(house.path.read_text().rpartition("\n")[0] + "\n")
    page = visit(serve(house) + "#wires")
    button(page, "Find modules").click()
    page.get_by_label("Addresses").fill("1-3")
    button(page, "Scan").click()
    expect(channel(page, "Address 1")).to_contain_text("In the file as hall")
    page.get_by_label("Id", exact=True).fill("dimmers")
    page.get_by_label("Range").select_option("0-10V")
    button(page, "Add to the file").click()

    page.get_by_role("button", name="Edit dimmers").click()
    page.get_by_label("Area").fill("Cellar")
    button(page, "Save").click()
    go(page, "House")
    page.get_by_role("region", name="Cellar").get_by_role("slider").first.press("End")
    house.reaches("dim/ao0", pytest.approx(10, abs=0.01))


def test_a_form_goes_by_the_file_where_that_is_ahead_of_the_bridge(site, serve, visit):
    house = site({"hall": wj60("do0: {}")}).plug()
    page = visit(serve(house) + "#wires")
    expect(tile(page, "hall/do1")).to_contain_text("Not used")
    by_hand = "do0: {}, do1: {name: Gate, type: pulse, invert: true}"
    house.path.write_text(text := house.path.read_text().replace("do0: {}", by_hand))
    tile(page, "hall/do1").click()
    page.get_by_label("Name").fill("Door")
    button(page, "Save").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert house.path.read_text() == text.replace("Gate", "Door")


def test_links_in_another_letter_case_are_shown(house, serve, visit):
    house.path.write_text(house.path.read_text().replace("relay: hall/do1", "relay: hall/DO1"))
    page = visit(serve(house) + "#wires")
    tile(page, "dimmers/ao0").click()
    assert page.get_by_role("combobox", name="Relay").input_value() == "hall/do1"


def test_lamps_are_read_anew_when_the_page_is_back_in_sight(house, serve, visit):
    lamp = tile(visit(serve(house) + "#wires"), "hall/di6")
    expect(lamp).to_have_class(re.compile("dark"))
    come_back = "lamp => (document.dispatchEvent(new Event('visibilitychange')), lamp.className)"
    assert "dark" not in lamp.evaluate(come_back)
    expect(lamp).to_have_class(re.compile("dark"))

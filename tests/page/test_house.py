import pytest
from playwright.sync_api import expect

from bridge.clock import Clock
from tests.page.browser import PHONE, button, channel, commands_of, go, tile
from tests.support.houses import ASCII, wj33, wj60

pytestmark = pytest.mark.web


def test_each_kind_of_control_moves_its_output(house, serve, visit):
    page = visit(serve(house))

    channel(page, "Porch").get_by_role("switch").press("Space")
    house.reaches("hall/do5", True)
    expect(channel(page, "Porch").get_by_role("switch")).to_be_checked()

    # A bare 1 would have meant ON, at full brightness.
    channel(page, "Ceiling").get_by_role("slider").press("ArrowRight")
    expect(channel(page, "Ceiling")).to_contain_text("On · 1 %")

    channel(page, "Extractor").locator(".bar").click()
    expect(channel(page, "Extractor").locator(".reading")).to_have_text("50 %")
    house.reaches("dimmers/ao1", pytest.approx(5, abs=0.01))

    button(channel(page, "Blind"), "Open").click()
    house.reaches("hall/do2", True)
    expect(channel(page, "Blind")).to_contain_text("Opening")
    button(channel(page, "Blind"), "Stop").click()
    expect(channel(page, "Blind")).not_to_contain_text("Opening")
    assert not house["hall/do2"]


def test_inputs_are_shown_plotted_grouped_and_found(house, serve, visit):
    house["plant/ai0"] = 12.0
    page = visit(serve(house))
    expect(channel(page, "Tank").locator(".reading")).to_have_text("30.0 °C")
    house["plant/ai0"] = 20.0
    expect(channel(page, "Tank").locator("figcaption")).to_contain_text("30.0 to 80.0 °C")
    house["hall/di4"] = True
    expect(channel(page, "Garage button")).to_contain_text("On · Hold")

    expect(page.get_by_role("region").first).to_have_accessible_name("Ground floor")
    page.get_by_role("radio", name="Module").check()
    expect(page.get_by_role("region").first).to_have_accessible_name("Hall")
    page.get_by_role("searchbox").fill("plant pu")
    expect(page.locator(".channel:visible")).to_have_text(["PumpOff"])


def test_a_command_that_fails_shows_its_reason_and_never_its_wish(site, serve, visit):
    house = site({"hall": wj60("do0: {name: Porch}")}).plug()
    page = visit(serve(house))
    porch = channel(page, "Porch")
    expect(porch).to_contain_text("Off")

    def cut_the_power(route):
        expect(porch.get_by_role("switch")).not_to_be_checked()
        house.devices["hall"].power_off()
        route.continue_()

    page.route("**/api/set", cut_the_power)
    porch.get_by_role("switch").click()
    expect(porch.get_by_role("alert")).not_to_be_empty()
    expect(porch).to_contain_text("Unavailable")
    expect(porch.get_by_role("button").first).to_be_disabled()
    expect(page.get_by_text("1 offline")).to_be_visible()

    house.devices["hall"].power_on()
    expect(porch.get_by_role("switch")).to_be_enabled()
    expect(porch.get_by_role("switch")).not_to_be_checked()


def test_an_unknown_state_does_not_pass_for_off(site, serve, visit):
    house = site({"dim": wj33("ao0: {name: Lamp, type: light}")}, dialect=ASCII).plug()
    lamp = channel(visit(serve(house)), "Lamp")
    expect(lamp).to_contain_text("Unknown")
    expect(lamp.get_by_role("switch")).to_have_count(0)
    button(lamp, "Off").click()
    expect(lamp.get_by_role("switch")).not_to_be_checked()


def test_a_finger_that_taps_or_scrolls_moves_no_slider(house, serve, visit):
    page = visit(serve(house), PHONE)
    sent = commands_of(page)
    touchscreen = page.context.new_cdp_session(page)
    expect(channel(page, "Extractor").locator(".reading")).to_have_text("0 %")

    def swipe(across, down):
        bar = channel(page, "Extractor").locator(".bar")
        bar.evaluate("bar => bar.scrollIntoView({block: 'center'})")
        bar.hover()
        expect(page.locator(".paused")).to_have_count(0)  # cards settle as they come into sight
        box = bar.bounding_box()
        x, y = box["x"] + box["width"] / 4, box["y"] + box["height"] / 2
        path = [{"x": x + across * n / 8, "y": y + down * n / 8} for n in range(9)]
        touches = [
            ("touchStart", path[:1]),
            *(("touchMove", [at]) for at in path),
            ("touchEnd", []),
        ]
        for kind, points in touches:
            touchscreen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        return round(100 * across / box["width"])

    swipe(0, 0)
    share = swipe(100, 0)
    expect(channel(page, "Extractor").locator(".reading")).to_have_text(f"{share} %")
    swipe(30, -150)
    channel(page, "Porch").get_by_role("switch").tap()
    expect(channel(page, "Porch").get_by_role("switch")).to_be_checked()
    assert [each["payload"] for each in sent] == [share, "ON"]

    for view in ["Wires", "Line", "File", "House"]:
        go(page, view)
        page.locator(".card").first.wait_for()
        assert page.evaluate("document.documentElement.scrollWidth") == 390, view


def test_a_hostile_name_stays_text(site, serve, visit):
    name = "<img src=x onerror=alert(1)><b>bold</b>"
    keys = f"name: '{name}', area: '{name}', " + wj60(f"do0: {{name: '{name}'}}")
    page = visit(serve(site({"hall": keys}).plug()))

    def shows_it_as_text(place):
        expect(place).to_contain_text(name)
        expect(page.locator("b, img[src=x]")).to_have_count(0)

    shows_it_as_text(page.get_by_role("heading", level=2))
    shows_it_as_text(channel(page, name))
    go(page, "Wires")
    tile(page, "hall/do0").click()
    expect(page.get_by_label("Name")).to_have_value(name)
    shows_it_as_text(page.get_by_role("dialog"))
    page.keyboard.press("Escape")
    go(page, "File")
    shows_it_as_text(page.locator(".copy"))
    page.get_by_role("textbox").fill("<b>bold</b>: 1")
    expect(page.locator(".findings")).to_contain_text("<b>bold</b>")
    expect(page.locator("b")).to_have_count(0)


def test_an_unknown_position_does_not_pass_for_closed(house, serve, visit):
    blind = channel(visit(serve(house)), "Blind")
    expect(blind).to_contain_text("Stopped")
    expect(blind.get_by_role("slider")).to_have_attribute("aria-valuetext", "Unknown")


def test_no_key_steps_from_an_unknown_position(house, serve, visit):
    page = visit(serve(house))
    sent, slider = commands_of(page), channel(page, "Blind").get_by_role("slider")
    slider.press("ArrowUp")
    expect(slider).to_have_value("0")
    with page.expect_request("**/api/set") as asked:
        slider.press("End")
    assert [each["payload"] for each in sent] == [100]
    assert 0 < float(asked.value.headers["x-not-after"]) - Clock().now() < 4

import pytest
from playwright.sync_api import expect

from tests.page.browser import button, channel, go

pytestmark = pytest.mark.web


def editor_of(page):
    editor = page.get_by_role("textbox", name="The configuration")
    expect(editor).not_to_have_value("")
    return editor


def test_a_broken_file_is_mended_at_its_line(house, serve, visit):
    good = house.path.read_text()
    house.path.write_text(good.replace("model: WJ60", "model: WJ6O"))
    line = good[: good.index("model: WJ60")].count("\n") + 1
    page = visit(serve(house))
    expect(page.get_by_text("The bridge is not running")).to_be_visible()
    expect(page.locator(".copy > [data-tone=bad]")).to_have_text(["model: WJ6O"])

    button(page, f"Line {line}").click()
    for key in ["End", "Backspace", "0"]:
        page.keyboard.press(key)
    expect(page.get_by_text("No mistakes")).to_be_visible()
    page.keyboard.press("Control+s")
    go(page, "House")
    expect(channel(page, "Porch")).to_contain_text("Off")
    assert house.path.read_text() == good


def test_typed_text_outlasts_a_refusal_a_reload_and_a_changed_file(house, serve, visit, tolerated):
    tolerated.append("api/save")
    original = house.path.read_text()
    mine, theirs = original.replace("Porch", "Patio"), original + "# by hand\n"
    page = visit(serve(house) + "#file")
    page.on("dialog", lambda leaving: leaving.accept())
    editor = editor_of(page)
    editor.fill(mine + "nonsense: 1\n")
    button(page, "Save").click()
    expect(page.locator(".savebar").get_by_role("alert")).to_contain_text("nonsense")
    go(page, "House")
    page.reload()
    go(page, "File")
    expect(editor).to_have_value(mine + "nonsense: 1\n")

    editor.fill(mine)
    house.path.write_text(theirs)
    button(page, "Save").click()
    button(page, "Cancel").click()
    expect(editor).to_have_value(mine)
    button(page, "Load the file").click()
    expect(editor).to_have_value(theirs)
    expect(page.locator(".shelf")).to_contain_text("Patio")
    assert house.path.read_text() == theirs

    editor.fill(mine)
    house.path.write_text(original)
    button(page, "Save").click()
    button(page, "Overwrite").click()
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()
    assert house.path.read_text() == mine


def test_a_read_only_file_is_said_and_the_rest_works(house, serve, visit):
    house.path.chmod(0o444)
    page = visit(serve(house) + "#file")
    expect(page.get_by_text("The file is read-only")).to_be_visible()
    expect(editor_of(page)).not_to_be_editable()
    go(page, "House")
    channel(page, "Porch").get_by_role("switch").click()
    house.reaches("hall/do5", True)


def test_a_change_that_needs_a_restart_offers_one(house, serve, visit, mqtt):
    page = visit(serve(house) + "#file")
    editor = editor_of(page)
    editor.fill(editor.input_value().replace("\nmqtt:\n", "\nmqtt:\n  base_topic: bus2mqtt/new\n"))
    button(page, "Save").click()
    button(page, "Restart…").click()
    button(page, "Restart").click()
    mqtt.sees("new/bridge/state", "online")
    expect(page.locator(".troubles")).to_be_empty()

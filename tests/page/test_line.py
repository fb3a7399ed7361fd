import re

import pytest
from playwright.sync_api import expect

from tests.page.browser import button
from tests.support.houses import wj60

pytestmark = pytest.mark.web

METER = "model: modbus, channels: {volts: {table: input, register: 6, format: float32}}"


def test_figures_frames_errors_and_registers(site, serve, visit):
    house = site({"hall": wj60(), "meter": METER}).plug()
    house["meter/volts"] = -230.5  # 0xC366 0x8000
    page = visit(serve(house) + "#line")
    expect(page.get_by_role("region", name="Bus main")).to_contain_text(re.compile(r"[1-9]\d*\s%"))
    expect(page.get_by_role("group", name="Frames")).to_contain_text("01 01 00")

    page.get_by_label("Device").select_option("meter")
    page.get_by_label("Table").select_option("input")
    page.get_by_label("Register", exact=True).fill("6")
    page.get_by_label("Count", exact=True).fill("2")
    button(page, "Read").click()

    def readings(name):
        return page.get_by_role("row", name=re.compile(f"^{name} ")).get_by_role("cell")

    expect(readings("float32").first).to_have_text("-230.5")
    orders = [0xC3668000, 0x8000C366, 0x66C30080, 0x008066C3]
    expect(readings("uint32")).to_have_text([str(each) for each in orders])
    page.get_by_role("button", name="0x8000").click()
    expect(readings("int16")).to_have_text(["-32768", "-32768", "128", "128"])
    expect(readings("uint32")).to_have_count(0)

    house.devices["hall"].power_off()
    counters = page.get_by_role("group", name="Counters").get_by_role("row", name="hall")
    expect(counters).to_contain_text(re.compile("Offline[1-9]"))
    expect(page.get_by_role("group", name="Errors")).to_contain_text("hall")

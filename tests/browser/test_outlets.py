"""Two outlets from one file, a transfer and one order for both, on a phone."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import browser as steps
from tests.support.api import as_csv, sold

pytestmark = pytest.mark.slow

SALES = [
    line
    for outlet, units in (("Pusat", 10), ("Pasar", 4))
    for code in ("beras", "minyak")
    for line in sold(code, units, -43, -2, Outlet=outlet)
]


def row(page, name):
    return page.get_by_role("row").filter(has_text=name)


def choose(page, outlet):
    with page.expect_navigation():
        page.get_by_label("Outlet", exact=True).select_option(label=outlet)


def count(page, name, quantity, verdict):
    row(page, name).get_by_role("textbox").fill(quantity)
    page.keyboard.press("Enter")
    expect(row(page, name)).to_contain_text(verdict)


def test_two_outlets_a_transfer_and_an_order_for_both(page):
    page.set_viewport_size(steps.PHONE)
    steps.set_up_shop(page)
    steps.upload(page, as_csv(SALES).encode())
    page.get_by_label("each with its own stock").check()
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("button", name="Import these sales").click()
    expect(page.get_by_role("heading", name="Restock", exact=True)).to_be_visible()
    count(page, "Beras", "500", "Enough")
    choose(page, "Pasar")
    count(page, "Beras", "0", "from another outlet")
    expect(page.get_by_role("heading", name="To move first")).to_be_visible()
    assert not steps.scrolls_sideways(page)

    page.get_by_role("button", name="Make the transfer").click()
    expect(page.get_by_role("heading", name="From Pusat to Pasar")).to_be_visible()
    row(page, "Beras").get_by_role("textbox").fill("60")
    page.get_by_role("button", name="The goods have left").click()
    page.get_by_role("button", name="Everything arrived today").click()
    expect(page.get_by_text("Received", exact=True)).to_be_visible()
    steps.go_to(page, "Restock")
    expect(row(page, "Beras")).to_contain_text(re.compile(r"\b60\b.*Enough", re.S))
    choose(page, "Pusat")
    expect(row(page, "Beras")).to_contain_text("440")

    page.get_by_role("button", name="Make them for all outlets").click()
    page.get_by_role("link", name="Send them as one order").click()
    expect(row(page, "Minyak")).to_contain_text(re.compile(r"Pusat: 70\s+Pasar: 28\s+98"))
    assert not steps.scrolls_sideways(page)
    page.get_by_role("button", name="Mark as sent").click()
    expect(page.get_by_text("Each outlet receives its own part.")).to_be_visible()
    steps.go_to(page, "Restock")
    expect(row(page, "Minyak")).to_contain_text("+ 70 on order")
    choose(page, "Pasar")
    expect(row(page, "Minyak")).to_contain_text("+ 28 on order")

"""Double taps, Back and stale forms, on a phone."""

import pytest
from playwright.sync_api import expect

from tests.support import browser as steps

pytestmark = pytest.mark.slow


def add_product(page, shop, name):
    page.goto(f"{shop}products/new/")
    page.get_by_label("Name").fill(name)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name=name)).to_be_visible()


def tap_twice(page, button):
    """As on a slow connection: the first tap reaches the server, and its answer comes too late."""
    taps = []

    def lose_the_answer(route):
        taps.append(route.fetch(max_redirects=0).status)
        route.fulfill(status=204)  # the page stays as it is

    page.route("**/*", lose_the_answer, times=1)
    button.click(no_wait_after=True)
    steps.wait_until(page, lambda: taps, "the first tap to be answered")
    button.click()


def test_a_double_tap_counts_once_and_a_new_purchase_after_back_counts(page):
    page.set_viewport_size(steps.PHONE)
    steps.set_up_shop(page)
    shop = page.url
    add_product(page, shop, "Beras")
    rice = page.url
    page.get_by_label("How many").fill("10")
    page.get_by_role("button", name="Count").click()

    page.get_by_label("How many").fill("12")
    tap_twice(page, page.get_by_role("button", name="Goods in"))
    expect(page.get_by_role("status")).to_have_text(["Goods in: 12", "This was sent twice. It counts once."])
    expect(page.locator("#stock")).to_contain_text("22")

    page.goto(f"{shop}orders/purchase/")
    for quantity in ("3", "5"):
        page.get_by_label("Add a product").fill("Beras")
        page.get_by_role("button", name="Add", exact=True).click()
        page.get_by_label("Arrived: Beras").fill(quantity)
        page.get_by_role("button", name="Add to the stock").click()
        expect(page.get_by_role("status")).to_have_text("The delivery is in your stock.")
        page.evaluate("history.go(-2)")
        expect(page.get_by_role("heading", name="Record a purchase")).to_be_visible()
    page.goto(rice)
    expect(page.locator("#stock")).to_contain_text("30")

    page.goto(f"{shop}stock/count/")
    for quantity in ("25", "27", "25"):
        with page.expect_response("**/count/**"):
            page.get_by_label("New count").fill(quantity)
            page.keyboard.press("Enter")
        expect(page.locator("[data-cell=saved]")).to_be_visible()
    page.goto(rice)
    expect(page.locator("#stock")).to_contain_text("25")


def test_quick_edits_of_a_draft_leave_it_ready_to_send_and_anothers_do_not(page):
    page.set_viewport_size(steps.PHONE)
    steps.sign_in(page)
    shop = page.url
    add_product(page, shop, "Teh")
    page.goto(f"{shop}suppliers/new/")
    page.get_by_label("Name").fill("Timur")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("row").get_by_role("button").click()
    for name in ("Beras", "Teh"):
        page.get_by_label("Product", exact=True).fill(name)
        page.get_by_label("How many", exact=True).fill("1")
        page.locator("#add-line").click()
    other = page.context.new_page()
    other.goto(page.url)

    # The first box's answer is held back until the second box has been left too.
    held = []
    page.route("**/lines/*/", lambda route: held.append(route), times=1)
    page.locator("input.cell").first.click()
    page.keyboard.type("5\n7\n")
    steps.wait_until(page, lambda: held, "the first box to be sent")
    held[0].continue_()
    expect(page.locator("[data-cell=saved]")).to_have_count(2)

    other.get_by_role("button", name="Mark as sent").click()
    expect(other.get_by_role("status")).to_contain_text("Not marked as sent")
    page.get_by_role("button", name="Mark as sent").click()
    expect(page.get_by_role("status")).to_contain_text("Marked as sent")

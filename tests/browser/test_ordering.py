"""From count to order to delivery, on a phone, against `funanmart serve` and its real worker."""

import re
from datetime import timedelta

from playwright.sync_api import expect

from tests.support import browser as steps
from tests.support import clock
from tests.support.shops import steady_lines, till_file

YESTERDAY = clock.today() - timedelta(days=1)


def row(page, name):
    return page.get_by_role("row").filter(has_text=name)


def give_rice_a_supplier(page):
    steps.go_to(page, "Suppliers")
    page.get_by_role("link", name="Add a supplier").click()
    page.get_by_label("Name").fill("Sumber Rejeki")
    page.get_by_label("WhatsApp number").fill("0812 3456 7890")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Packs and costs").click()
    page.get_by_role("link", name="Beras").click()
    page.get_by_label("Supplier", exact=True).select_option(label="Sumber Rejeki")
    page.get_by_label("Units in a pack").fill("100")
    page.get_by_label("Cost of one unit").fill("10,000")
    page.get_by_role("button", name="Save").click()


def test_from_count_to_order_to_delivery(page):
    page.set_viewport_size(steps.PHONE)
    steps.set_up_shop(page)
    steps.import_file(page, till_file(steady_lines(YESTERDAY, days=42)))
    give_rice_a_supplier(page)
    steps.go_to(page, "Restock")
    rice, oil, tea = (row(page, name) for name in ("Beras", "Minyak", "Teh"))

    # The answers are held back until the third box is half typed, as on a slow connection.
    held = []
    page.route("**/count/", lambda route: held.append(route))
    rice.get_by_role("textbox").click()
    page.keyboard.type("60\n500\n4")
    steps.wait_until(page, lambda: len(held) == 2, "the two counts to be sent")
    for request in held:
        request.continue_()
    page.unroute("**/count/")
    expect(rice).to_contain_text("1 pack")
    expect(oil).to_contain_text("Enough")
    expect(tea.get_by_role("textbox")).to_be_focused()
    page.keyboard.type("?\n")
    expect(tea).to_contain_text("Type a number")
    page.keyboard.press("Backspace")
    page.keyboard.type("00\n")
    expect(tea.get_by_role("cell", name=re.compile(r"\b400$")).first).to_be_visible()
    rice.get_by_text("Why?").click()
    expect(rice).to_contain_text("In whole packs of 100, that is 100.")
    assert not steps.scrolls_sideways(page)

    page.get_by_role("button", name="Make draft orders").dblclick()
    expect(page.get_by_role("link", name="WhatsApp")).to_have_attribute(
        "href", re.compile(r"^https://wa\.me/6281234567890\?text=.*Beras%3A%201%20%C3%97%20100")
    )
    rice.get_by_role("textbox").fill("2")
    page.get_by_role("button", name="Mark as sent").click()
    expect(page.get_by_role("status")).to_contain_text("Marked as sent")
    steps.go_to(page, "Restock")
    expect(rice).to_contain_text("+ 200 on order")
    expect(page.get_by_role("heading", name="Nothing to order today")).to_be_visible()

    steps.go_to(page, "Orders")
    page.get_by_role("link", name="Sumber Rejeki").click()
    page.get_by_role("button", name="Everything arrived today").dblclick()
    expect(page.get_by_text("Received", exact=True)).to_be_visible()
    steps.go_to(page, "Restock")
    expect(rice).to_contain_text("260")
    expect(rice).to_contain_text("Enough")
    expect(rice).not_to_contain_text("pack")

"""A long order is received on a phone, in Indonesian."""

import pytest
from playwright.sync_api import expect

from tests.support import browser as steps

pytestmark = pytest.mark.slow

CODES = [f"B{number:02}" for number in range(1, 21)]
# Counts every tap that the page gets, whichever way the test makes it.
COUNT_TAPS = (
    """addEventListener("pointerdown", () => { localStorage.taps = +(localStorage.taps ?? 0) + 1 }, true)"""
)


def api_of(page):
    page.goto(f"{page.url}settings/api/")
    page.get_by_label("What is it for?").fill("Test")
    page.get_by_role("radio", name="Admin").check()
    page.locator("form:has([name=name]) button.primary").click()
    token = page.get_by_label("Your new token").input_value()

    def call(route, **body):
        send = page.request.post if body else page.request.get
        answer = send(f"/api/v1/{route}", data=body or None, headers={"Authorization": f"Bearer {token}"})
        assert answer.ok, answer.text()
        return answer.json()

    return call


def type_over(box, text):
    box.click()
    box.page.keyboard.type(text)


def test_twenty_lines_with_one_short_one_dearer_and_one_free_pack_take_few_taps(page):
    page.set_viewport_size(steps.PHONE)
    steps.set_up_shop(page)
    shop = page.url
    api = api_of(page)
    api("suppliers/", name="Timur", credit_days=14)
    for code in CODES:
        terms = {
            "supplier": "Timur",
            "base_unit": "pcs",
            "units": {"dus": 40},
            "unit_cost": 36_000,
            "price": 39_000,
        }
        api("products/", code=code, name=f"Barang {code}", **terms)
    api("orders/", supplier="Timur", lines=[{"code": code, "quantity": 120} for code in CODES], sent=True)
    page.context.add_cookies([{"name": "django_language", "value": "id", "url": shop}])
    page.add_init_script(COUNT_TAPS)
    page.goto(shop)

    page.get_by_role("link", name="Pesanan", exact=True).click()
    page.get_by_role("link", name="Timur").click()
    page.get_by_role("link", name="Ada yang berbeda").click()
    cost = page.get_by_label("Harga beli: Barang B07")
    type_over(page.get_by_label("Tiba: Barang B03"), "2")
    type_over(cost, "1.600.000")
    assert cost.evaluate("box => box.scrollWidth <= box.clientWidth")
    assert not steps.scrolls_sideways(page)
    page.get_by_role("listitem").filter(has_text="Barang B15").get_by_text("Bonus, tanggal").click()
    type_over(page.get_by_label("Bonus tambahan: Barang B15"), "1")
    page.get_by_role("button", name="Masukkan ke stok").click()

    expect(page.get_by_role("status").nth(1)).to_contain_text("harga beli naik 11%. Anda kini rugi Rp1.000")
    assert 8 <= int(page.evaluate("localStorage.taps")) <= 12
    received = {line["code"]: line["received"] for line in api("orders/")["items"][0]["lines"]}
    assert received == dict.fromkeys(CODES, 120) | {"B03": 80, "B15": 160}
    assert [bill["amount"] for bill in api("bills/")["items"]] == [56 * 1_440_000 + 3 * 1_600_000]

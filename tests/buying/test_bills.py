"""Each delivery is a bill."""

import pytest

from funanmart.shops.models import Role
from tests.support import clock
from tests.support.api import day
from tests.support.buying import Buyer
from tests.support.forms import form_in, form_on
from tests.support.shops import url


@pytest.fixture
def credit(shop):
    shop.post("suppliers/", name="Timur", credit_days=14)


def test_a_bill_is_for_what_came_and_was_not_free(shop, owner, credit):
    order = shop.order(rice=500)
    shop.deliver(order, 440, free=40)
    shop.post(f"orders/{order}/cancel/")

    [bill] = shop.get("bills/")
    assert (shop.stock(), bill["amount"], bill["due_on"], bill["paid_on"]) == (
        460,
        1_200_000,
        str(day(14)),
        None,
    )
    assert shop.call("get", f"orders/{order}/")["lines"][0]["value"] == 1_200_000
    assert owner.get(url("purchasing:orders", shop.stored)).context["rows"][0][1]["total"] == 1_200_000


def test_without_credit_a_bill_is_paid_at_once_and_no_page_speaks_of_bills_or_expiry(shop, owner):
    shop.buy(10, on=-2)
    [bill] = shop.get("bills/")
    assert bill["due_on"] == bill["paid_on"] == str(day(-2))
    rice = shop.stored.products.get(code="rice")
    pages = [("purchasing:orders",), ("purchasing:order", bill["order_id"]), ("stockroom:search",)]
    pages += [("purchasing:delivery", bill["order_id"], 1), ("stockroom:product", rice.pk)]
    text = "".join(owner.get(url(route, shop.stored, *ids)).text for route, *ids in pages)
    assert [word for word in ("Bills", "Paid", "To pay", "expires ", "sell first") if word in text] == []


def test_the_total_checks_the_lines_and_the_bill_is_for_the_total_once_it_is_accepted(shop):
    order = shop.order(rice=100)
    invoice = {"invoice_number": "F-1", "discount": 10_000, "invoice_total": 321_900}
    refused = shop.send("post", f"orders/{order}/deliveries/", **invoice)
    assert (refused.status_code, shop.stock()) == (422, 20)
    assert "The lines come to IDR 290,000, and the invoice says IDR 321,900" in refused.text

    shop.post(f"orders/{order}/deliveries/", accept_total=True, **invoice)
    shop.buy(10, invoice={"discount": 500, "invoice_total": 29_500})
    assert shop.amounts() == [321_900, 29_500]


def test_the_page_asks_once_about_a_total_and_about_a_number_that_is_known(shop, owner):
    shop.buy(5, invoice={"invoice_number": "F-1"})
    form = form_on(owner, url("purchasing:receive", shop.stored, shop.order(rice=100)))

    asked = form.send(invoice_number="f-1", invoice_total="330,000")
    assert "Rp30,000 apart" in asked.text
    assert "Invoice f-1 has been entered already" in asked.text
    assert "Rp40,000 apart" in form_in(asked).send(invoice_total="340,000").text
    form_in(asked).send()
    assert (shop.amounts(), shop.stock()) == ([15_000, 330_000], 125)


def test_a_cartons_price_that_does_not_divide_evenly_comes_back_whole(shop, owner):
    shop.post("products/", code="rice", pack_size=24, unit_cost=4166.667, price=5000)
    order = shop.stored.orders.get(pk=shop.order(rice=240))
    form = form_on(owner, url("purchasing:receive", shop.stored, order.pk))
    assert form.fields[f"line-{order.lines.get().pk}-cost"] == ["100000"]
    form.send()
    assert shop.amounts() == [1_000_000]


def test_bills_are_listed_by_when_they_are_due_and_are_paid_once(shop, owner, credit):
    shop.buy(10)
    shop.buy(20, on=-20)
    page = owner.get(url("purchasing:bills", shop.stored))
    assert ([bill.amount for bill in page.context["page"]], page.context["overdue"]) == (
        [60_000, 30_000],
        60_000,
    )

    overdue = shop.get("bills/")[0]["id"]
    form_in(page, url("purchasing:pay_bill", shop.stored, overdue)).send()
    clock.advance(days=1)
    assert shop.post(f"bills/{overdue}/payment/")["paid_on"] == str(day(-1))
    assert [bill["amount"] for bill in shop.get("bills/", paid=False)] == [30_000]
    assert shop.call("delete", f"bills/{overdue}/payment/")["paid_on"] is None


def test_a_return_lowers_its_bill_at_the_cost_that_was_charged(shop, credit):
    shop.buy(100, unit_cost=3200)
    shop.post("products/", code="rice", unit_cost=3400)
    returned = shop.move("returned", 10)
    assert shop.amounts() == [288_000]
    shop.take_back(returned["id"])
    assert shop.amounts() == [320_000]


def test_a_return_after_paying_comes_off_the_next_bill(shop, owner, credit):
    shop.buy(100)
    shop.move("returned", 1)
    shop.post(f"bills/{shop.get('bills/')[0]['id']}/payment/")
    shop.move("returned", 10)
    assert "Rp30,000 for goods returned" in owner.get(url("purchasing:bills", shop.stored)).text

    shop.buy(4)
    shop.buy(50)
    assert shop.amounts() == [297_000, 0, 132_000]


def test_a_return_to_a_supplier_without_credit_is_refunded_and_lowers_no_later_bill(shop):
    shop.buy(100)
    shop.move("returned", 10)
    shop.post("suppliers/", name="Timur", credit_days=14)
    shop.buy(50)
    assert shop.amounts() == [270_000, 150_000]


def test_a_transfer_is_no_bill_and_staff_see_only_their_outlets(pair):
    pair.post("suppliers/", name="Timur", credit_days=7)
    pair.buy(10, outlet="Pusat")
    lines = [{"code": "rice", "quantity": 5}]
    transfer = pair.post("transfers/", from_outlet="Pusat", to_outlet="Pasar", lines=lines, sent=True)
    pair.post(f"orders/{transfer['id']}/deliveries/")
    clerk = Buyer(pair.stored, Role.STAFF, [pair.stored.outlets.get(name="Pasar").pk])

    [bill] = pair.get("bills/")
    assert (clerk.amounts(), clerk.send("post", f"bills/{bill['id']}/payment/").status_code) == ([], 404)


def test_more_free_than_came_is_refused_whole(shop):
    lines = [{"code": "rice", "quantity": 5, "free": 6}]
    refused = shop.send("post", f"orders/{shop.order(rice=5)}/deliveries/", lines=lines)
    assert (refused.status_code, shop.stock()) == (422, 20)


def test_a_return_goes_to_the_supplier_that_is_named_also_after_later_entries(shop, owner, credit):
    shop.post("suppliers/", name="Pasar")
    shop.buy(100, on=-3)
    shop.buy(5, "Pasar", on=-2, unit_cost=3400)
    page = url("stockroom:product", shop.stored, shop.stored.products.get(code="rice").pk)

    form_on(owner, page).send(
        kind="returned", quantity=4, supplier=shop.stored.suppliers.get(name="Timur").pk
    )
    shop.move("returned", 6, supplier="Timur")
    shop.buy(5, "Pasar", on=-1, unit_cost=3400)

    assert shop.amounts() == [17_000, 17_000, 270_000]

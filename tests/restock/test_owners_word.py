"""What the owner can say about a product, a supplier and a draft. Rice sells 10 a day, oil 4 and tea 2."""

import pytest

from funanmart.purchasing import deliveries, drafts, orders, terms
from funanmart.restock.plan import Verdict
from tests.support.ordering import certain_shop, count, day, line, product, sent_order, set_terms
from tests.support.shops import STEADY, import_lines, run_jobs, steady_lines, url


@pytest.fixture
def supplier(shop):
    """It takes orders today, and is to send 60 rice, 20 oil and 10 tea."""
    certain_shop(shop)
    supplier = shop.suppliers.create(name="Jaya", order_weekdays=[shop.today().weekday()])
    for code, stock, cost in (("B01", 40, 9600), ("M02", 20, 24_000), ("T03", 10, 4800)):
        set_terms(shop, code, supplier=supplier, unit_cost=cost)
        count(shop, stock, code)
    return supplier


def make_draft(shop, owner):
    owner.post(url("restock:make_drafts", shop))
    return shop.orders.get(state="draft")


def contents(order):
    return dict(order.lines.values_list("product__code", "quantity"))


def test_a_skipped_product_leaves_the_draft_until_the_next_order_day(shop, owner, supplier):
    draft = make_draft(shop, owner)

    owner.post(url("restock:skip", shop, product(shop).pk))

    assert (line(shop).state, contents(draft)) == (Verdict.SKIPPED, {"M02": 20, "T03": 10})
    assert product(shop).outlet_terms.get().skip_until == day(shop, 7)
    owner.post(url("restock:skip", shop, product(shop).pk), {"again": ""})
    assert line(shop).order == 60


def test_a_product_that_is_stopped_leaves_the_draft_and_the_list(shop, owner, supplier):
    draft = make_draft(shop, owner)

    owner.post(url("restock:stop_selling", shop, product(shop).pk))

    assert (product(shop).status, "B01" in contents(draft)) == ("discontinued", False)


def test_nothing_that_was_cut_or_left_out_is_suggested_again_today(shop, owner, supplier):
    draft = make_draft(shop, owner)
    drafts.set_quantity(draft, product(shop), 25)
    drafts.set_quantity(draft, product(shop, "M02"), 0)

    orders.send(draft)

    assert [line(shop, code).order for code in ("B01", "M02", "T03")] == [0, 0, 0]
    assert "Nothing to order today" in owner.get(url("restock:list", shop)).text


def test_a_line_goes_to_a_second_supplier_on_that_suppliers_terms(shop, owner, supplier):
    other = shop.suppliers.create(name="Lain")
    terms.change_offer(product(shop), other, {"pack_size": 25, "unit_cost": 9000})
    draft = make_draft(shop, owner)

    owner.post(url("purchasing:move_line", shop, draft.pk, product(shop).pk), {"supplier": other.pk})
    owner.post(url("restock:make_drafts", shop))

    moved = other.orders.get(state="draft").lines.get()
    assert (moved.quantity, moved.unit_cost, contents(draft)) == (75, 9000, {"M02": 20, "T03": 10})
    assert product(shop).terms.supplier == supplier


def test_closed_days_are_typed_on_the_suppliers_page(shop, owner, supplier):
    fields = {"name": "Jaya", "order_weekdays": supplier.order_weekdays, "closed_from_0": day(shop, 6)}
    address = url("purchasing:supplier", shop, supplier.pk)

    assert "must end after" in owner.post(address, {**fields, "closed_until_0": day(shop, 2)}).text
    owner.post(address, {**fields, "closed_until_0": day(shop, 12)})

    assert line(shop).order == 60 + 70


def test_real_delivery_days_are_learnt_and_offered(shop, owner, supplier):
    def offered():
        return (
            owner.get(url("purchasing:supplier", shop, supplier.pk)).context.get("lead_offer", {}).get("days")
        )

    for weeks_ago, took in ((4, 5), (3, 12), (2, 5)):
        assert offered() is None
        order = sent_order(shop, 1, supplier=supplier)
        shop.orders.filter(pk=order.pk).update(sent_on=day(shop, -7 * weeks_ago))
        deliveries.receive(order, day(shop, took - 7 * weeks_ago))
    assert offered() == 5

    owner.post(url("purchasing:adopt_lead_days", shop, supplier.pk))

    assert (shop.suppliers.get().lead_days, offered()) == (5, None)


def test_a_draft_shows_unusual_lines_first_and_then_the_costliest(shop, owner, supplier):
    draft = make_draft(shop, owner)
    drafts.set_quantity(draft, product(shop, "T03"), 120)

    checks = owner.get(draft.get_absolute_url()).context["page"]

    assert [(each.line.product.code, each.stock, each.sold, each.oddity) for each in checks] == [
        ("T03", 10, 56, "As much as 9 weeks of recent sales"),
        ("B01", 40, 280, ""),
        ("M02", 20, 112, ""),
    ]
    assert len(owner.get(draft.get_absolute_url(), {"q": "miny"}).context["page"]) == 1


def test_a_draft_says_that_it_is_out_of_date_and_one_tap_updates_it(shop, owner, supplier):
    draft = make_draft(shop, owner)
    assert "have changed" not in owner.get(draft.get_absolute_url()).text
    count(shop, 50)
    count(shop, 90, "T03")
    assert "2 lines would differ" in owner.get(draft.get_absolute_url()).text

    page = owner.post(f"{url('restock:make_drafts', shop)}?supplier={supplier.pk}", follow=True)

    assert (contents(draft), "have changed" in page.text) == ({"B01": 50, "M02": 20}, False)


def test_todays_orders_are_not_counted_with_later_ones(shop, owner, supplier):
    set_terms(shop, supplier=shop.suppliers.create(name="Besok", order_weekdays=[day(shop, 1).weekday()]))

    tabs = owner.get(url("restock:list", shop)).context["tabs"]

    assert {key: size for key, _, size in tabs if key in ("order", "later")} == {"order": 2, "later": 1}


def test_stock_that_will_spoil_is_named_and_does_not_last(shop, owner):
    certain_shop(shop, products=[("B01", "Roti", "", "", 5, 1000)])
    set_terms(shop, shelf_life_days=3)
    count(shop, 40)

    assert (line(shop).will_spoil, line(shop).runs_out) == (25, day(shop, 3))
    assert "empty for 4 days" in owner.get(url("restock:why", shop, product(shop).pk)).text


def test_quiet_products_are_one_question_and_a_sold_out_one_is_ordered_again(shop, owner):
    lines = [*steady_lines(day(shop, -16), 55, STEADY[:2]), *steady_lines(day(shop, -1), 70, STEADY[2:])]
    import_lines(shop, lines, forecast=True)
    assert "2 products have gone quiet" in owner.get(url("restock:list", shop)).text

    owner.post(url("restock:answer_quiet", shop, product(shop).pk), {"sold_out": ""})
    owner.post(url("restock:answer_quiet", shop, product(shop, "M02").pk))
    run_jobs()

    assert owner.get(url("restock:quiet", shop)).context["rows"] == []
    assert 70 <= line(shop).order <= 125
    assert not line(shop, "M02").to_order

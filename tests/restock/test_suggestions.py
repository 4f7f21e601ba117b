from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from funanmart.jobs.changes import mark_changed
from funanmart.purchasing import deliveries, orders
from funanmart.purchasing.models import OrderSettings
from funanmart.restock import explanation
from funanmart.restock.plan import Verdict
from funanmart.shops.models import Role
from tests.support.ordering import certain_shop, count, day, line, plan, product, sent_order, set_terms
from tests.support.shops import client_for, csv_rows, import_lines, run_jobs, url

HTMX = {"HX-Request": "true"}


def supplier_ordering_in(shop, *offsets, lead_days=2):
    weekdays = [day(shop, offset).weekday() for offset in offsets]
    return shop.suppliers.create(name="Sumber Rejeki", order_weekdays=weekdays, lead_days=lead_days)


def verdict(shop, code="B01"):
    return " ".join(explanation.explain(plan(shop, code), 0).verdict)


def test_the_defaults_cover_ten_days_less_stock_and_open_orders(shop):
    certain_shop(shop)
    count(shop, 35)
    assert (line(shop).expected, line(shop).order, line(shop).runs_out) == (100, 65, day(shop, 3))

    sent_order(shop, 30)
    shop.orders.update(sent_on=day(shop, -7))
    assert (line(shop).on_order, line(shop).order) == (30, 35)


@pytest.mark.parametrize(("due", "order"), [(-7, 35), (-8, 65)])
def test_an_order_that_is_over_a_week_late_is_no_longer_relied_on(shop, due, order):
    certain_shop(shop)
    count(shop, 35)
    sent_order(shop, 30)
    shop.orders.update(sent_on=day(shop, -20), due_on=day(shop, due))

    assert line(shop).order == order


@pytest.mark.parametrize(
    ("offsets", "days", "state"),
    [((0,), 7 + 2, Verdict.ORDER), ((0, 3), 3 + 2, Verdict.ORDER), ((2,), 2 + 7 + 2, Verdict.LATER)],
)
def test_an_order_lasts_until_the_suppliers_delivery_after_next(shop, offsets, days, state):
    certain_shop(shop)
    set_terms(shop, supplier=supplier_ordering_in(shop, *offsets))
    count(shop, 45)

    assert (line(shop).order, line(shop).state) == (10 * days - 45, state)
    assert line(shop).order_on == day(shop, offsets[0])


def test_today_is_the_shops_own(shop, monkeypatch):
    # Sunday evening in London is Monday morning in Makassar.
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 5, 31, 20, tzinfo=UTC))
    certain_shop(shop)
    set_terms(shop, supplier=shop.suppliers.create(name="Senin", order_weekdays=[0]))
    count(shop, 5)

    assert (line(shop).state, str(line(shop).order_on)) == (Verdict.ORDER, "2026-06-01")


def test_a_period_beyond_the_forecast_goes_on_at_its_rate(shop):
    certain_shop(shop)
    OrderSettings.objects.update(lead_days=60, days_between_orders=30)
    count(shop, 700)

    assert line(shop).order == 90 * 10 - 700


@pytest.mark.parametrize(
    ("terms", "order", "reason"),
    [
        ({"pack_size": 24}, 72, "In whole packs of 24, that is 72. So order 72."),
        (
            {"pack_size": 60},
            60,
            "that is 120. So many would lie too long to be worth their cost. So order 60.",
        ),
        ({"pack_size": 12, "minimum_quantity": 100}, 108, "The smallest order allowed is 108."),
        ({"pack_size": 12, "shelf_life_days": 5}, 36, "would spoil within the shelf life of 5 days"),
        ({"pack_size": 60, "shelf_life_days": 5}, 0, "So none is suggested."),
        ({"keep_at_least": 30}, 95, "You always keep at least 30."),
        ({"never_above": 50}, 45, "You never keep more than 50."),
    ],
)
def test_packs_minimums_shelf_life_and_the_owners_limits(shop, terms, order, reason):
    certain_shop(shop)
    count(shop, 35)
    set_terms(shop, **terms)

    assert (line(shop).order, line(shop).state) == (order, Verdict.ORDER if order else Verdict.WOULD_SPOIL)
    assert reason in verdict(shop)


def test_an_order_that_shelf_life_cut_short_is_not_suggested_again(shop):
    certain_shop(shop)
    set_terms(shop, shelf_life_days=2)
    count(shop, 5)
    sent_order(shop, line(shop).order)

    assert (line(shop).on_order, line(shop).order, line(shop).state) == (20, 0, Verdict.ORDERED)


@pytest.mark.parametrize(("shelf_life", "order"), [(2, 20), (3, 30), (4, 30)])
def test_stock_that_will_have_spoilt_does_not_hold_back_a_fresh_delivery(shop, shelf_life, order):
    certain_shop(shop)
    set_terms(shop, shelf_life_days=shelf_life)
    count(shop, 60)

    assert line(shop).order == pytest.approx(order, abs=1)


def test_weighed_goods_are_ordered_by_the_tenth_and_pieces_whole(shop):
    certain_shop(shop, products=[("B01", "Cabai", "", "", 0.35, 1000), ("T03", "Teh", "", "", 2, 1000)])
    mark_changed(shop)
    run_jobs()  # a forecast with its own spread, which knows what is weighed
    for code in ("B01", "T03"):
        set_terms(shop, code, pack_size=None)
        count(shop, 1.25 if code == "B01" else 9.25, code)

    assert line(shop).order in (2.2, 2.3)  # 3.5 less 1.25
    assert line(shop, "T03").order in (10, 11)


def test_a_products_own_service_level_shows_at_once(shop):
    certain_shop(shop)
    import_lines(shop, [("B01", "Beras", day(shop, -on), 20) for on in (2, 9, 11)], add=True, forecast=True)
    count(shop, 25)
    usual = line(shop).order

    set_terms(shop, service_percent=99)

    assert line(shop).order > usual


def test_yesterdays_order_is_not_followed_by_one_more_day_of_everything(shop):
    certain_shop(shop)
    count(shop, 25, on=-1)
    order = sent_order(shop, 75)
    shop.orders.update(sent_on=day(shop, -1), due_on=day(shop, 2))
    assert (line(shop).order, line(shop).state) == (0, Verdict.ORDERED)
    assert "The order for this period has been sent" in verdict(shop)

    orders.cancel(order)
    assert line(shop).order == pytest.approx(70, abs=1)


def test_with_any_order_day_what_is_about_to_run_out_does_not_wait(shop, owner):
    certain_shop(shop)
    for code, stock in (("B01", 45), ("M02", 45), ("T03", 99)):
        count(shop, stock, code)
    owner.post(url("restock:make_drafts", shop))
    orders.send(shop.orders.get())
    count(shop, 14, "M02")
    count(shop, 15, "T03")
    assert [line(shop, code).state for code in ("M02", "T03")] == [Verdict.NEXT_TIME] * 2

    shop.orders.update(sent_on=day(shop, -1), due_on=day(shop, 2))

    assert [line(shop, code).order for code in ("B01", "M02", "T03")] == [0, 26, 0]


def test_an_order_that_is_due_in_time_puts_off_the_day_it_runs_out(shop):
    certain_shop(shop)
    count(shop, 35)
    sent_order(shop, 50)
    assert line(shop).runs_out == day(shop, 8)

    shop.orders.update(due_on=day(shop, -1))
    assert (line(shop).runs_out, line(shop).is_overdue) == (day(shop, 3), True)


@pytest.mark.parametrize(("first_due", "second_due", "runs_out"), [(2, 20, 4), (-1, 3, 8), (2, 4, 9)])
def test_each_open_order_puts_off_running_out_only_if_it_is_in_time(shop, first_due, second_due, runs_out):
    certain_shop(shop)
    count(shop, 35)
    for quantity, due in ((10, first_due), (50, second_due)):
        shop.orders.filter(pk=sent_order(shop, quantity).pk).update(due_on=day(shop, due))

    assert line(shop).runs_out == day(shop, runs_out)


@pytest.mark.parametrize(("counted", "life"), [(3, None), (91, None), (700, None), (120, 4), (200, 9)])
def test_the_figures_of_an_explanation_add_up_as_they_are_shown(shop, counted, life):
    certain_shop(shop, last_sale=-4)
    OrderSettings.objects.update(service_percent=95)
    import_lines(shop, [("B01", "Beras", day(shop, -on), 13) for on in (6, 9, 17)], add=True, forecast=True)
    count(shop, counted, on=-4)
    deliveries.receive(sent_order(shop, 12), day(shop, -1))
    sent_order(shop, 7)
    shop.orders.update(sent_on=day(shop, -9))
    set_terms(shop, shelf_life_days=life)

    why = explanation.explain(plan(shop), 0)

    for steps in (why.stock, why.need):
        total = 0
        for step in steps:
            if step.sign == "=":
                assert round(step.value, 3) == pytest.approx(total, abs=1e-9)
            else:
                total += round(step.value, 3) * (-1 if step.sign == "−" else 1)
    assert why.stock[-1].value == line(shop).stock
    assert life or 0 <= line(shop).order - max(why.need[-1].value, 0) < 1


def test_a_product_that_is_not_suggested_says_why(shop, owner):
    certain_shop(shop)
    count(shop, 500)
    import_lines(shop, [("N", "Baru", day(shop, -1), 1)], add=True)
    count(shop, 0, "N")

    assert "Nothing is missing" in owner.get(url("restock:why", shop, product(shop).pk)).text
    assert "To replace them, order 14." in verdict(shop, "T03")
    assert "newer than the forecast" in verdict(shop, "N")


def test_the_list_is_most_urgent_first_and_can_be_narrowed(shop, owner):
    certain_shop(shop)
    count(shop, 90)
    count(shop, 3, "T03")
    supplier = supplier_ordering_in(shop, 0)
    set_terms(shop, "T03", supplier=supplier)

    def codes(**query):
        return [each.product.code for each in owner.get(url("restock:list", shop), query).context["lines"]]

    assert codes() == ["T03", "B01", "M02"]
    assert codes(show="count") == codes(q="miny") == ["M02"]
    assert codes(supplier=supplier.pk) == ["T03"]
    assert codes(supplier=0) == codes(category=shop.categories.get(name="Sembako").pk) == ["B01", "M02"]
    assert codes(sort="name") == ["M02", "T03", "B01"]  # Dapur, Minuman, Pokok
    shop.products.filter(code="T03").update(status="discontinued")
    assert codes() == ["B01", "M02"]


def test_the_download_leaves_unknown_stock_empty(shop, owner):
    certain_shop(shop)
    set_terms(shop, pack_size=24)
    count(shop, 25)

    rice, oil, _ = csv_rows(owner.get(url("restock:download", shop)))

    assert list(rice.values())[:9] == ["B01", "Beras", "100", "100", "25", "72", str(day(shop, 2)), "0", "3"]
    assert (oil["stock"], oil["order"], oil["expected_demand"]) == ("", "", "40")


@pytest.mark.parametrize(
    ("last_sale", "notice"),
    [(-3, "The days since are estimated"), (-12, "takes extra stock"), (-400, "too long ago")],
)
def test_the_list_says_how_old_its_sales_are(shop, owner, last_sale, notice):
    certain_shop(shop, last_sale=last_sale)
    count(shop, 35)

    assert notice in owner.get(url("restock:list", shop)).text
    assert line(shop).order == 65


@pytest.mark.parametrize("typed", ["", "-1", "abc", "nan", "8992771234567"])
def test_a_bad_count_is_refused_in_its_row(shop, owner, typed):
    certain_shop(shop)

    response = owner.post(url("restock:count", shop, product(shop).pk), {"quantity": typed}, headers=HTMX)

    assert 'class="error"' in response.text
    assert not shop.movements.exists()


def test_a_shop_with_nothing_on_sale_still_has_its_pages(shop, owner):
    certain_shop(shop)
    shop.products.update(status="discontinued")
    owner.post(url("restock:budget", shop), {"amount": 100})
    run_jobs(only=["budget"])

    assert "No product fits" in owner.get(url("restock:list", shop)).text
    assert "nothing to order" in owner.get(url("restock:budget", shop)).text
    assert "nothing to order" in owner.post(url("restock:make_drafts", shop), follow=True).text


def test_a_viewer_sees_the_list_but_cannot_count(shop):
    certain_shop(shop)
    viewer = client_for(shop, Role.VIEWER)

    assert 'name="quantity"' not in viewer.get(url("restock:list", shop)).text
    assert viewer.post(url("restock:count", shop, product(shop).pk), {"quantity": 1}).status_code == 403


@pytest.mark.parametrize(
    "route", ["restock:list", "purchasing:orders", "purchasing:suppliers", "purchasing:terms"]
)
@pytest.mark.slow
def test_lists_take_as_many_queries_for_many_rows_as_for_one(shop, owner, route):
    certain_shop(shop, products=[(f"P{n}", f"Barang {n}", "", "", n, 1000) for n in range(1, 9)])

    def queries_after_adding(codes):
        for code in codes:
            supplier = shop.suppliers.create(name=code)
            set_terms(shop, code, supplier=supplier)
            count(shop, 1, code, on=-1)
            sent_order(shop, 1, code, supplier)
        with CaptureQueriesContext(connection) as queries:
            assert owner.get(url(route, shop)).status_code == 200
        return len(queries)

    assert queries_after_adding(["P1"]) == queries_after_adding([f"P{n}" for n in range(2, 8)])

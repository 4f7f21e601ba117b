import numpy as np
import pytest

from funanmart.purchasing import merging, terms
from funanmart.purchasing.models import OrderSettings
from funanmart.restock import estimate
from funanmart.restock.plan import Verdict
from tests.support.ordering import (
    certain_shop,
    count,
    day,
    deliver,
    line,
    merge,
    product,
    sent_order,
    set_terms,
)
from tests.support.shops import import_lines, undo, url


def sell(shop, on, units, code="B01"):
    return import_lines(shop, [(code, product(shop, code).name, day(shop, on), units)])


def on_hand(shop, code="B01"):
    return estimate.on_hand(shop.outlet, [product(shop, code).pk])[0]


def test_stock_is_the_last_count_plus_deliveries_less_sales_since(shop):
    certain_shop(shop)
    count(shop, 500, on=-20)
    deliver(shop, 7, on=-10)  # in the next count already
    count(shop, 80, on=-5)
    deliver(shop, 24, on=-3)
    deliver(shop, 6)

    assert on_hand(shop) == 80 + 24 + 6 - 5 * 10
    assert np.isnan(on_hand(shop, "T03"))


def test_a_delivery_without_a_count_leaves_the_stock_unknown(shop):
    certain_shop(shop)
    deliver(shop, 24)

    assert (line(shop).stock, line(shop).order, line(shop).state) == (None, None, Verdict.UNCOUNTED)


def test_on_one_day_only_a_delivery_after_the_count_is_added(shop):
    certain_shop(shop)
    deliver(shop, 24)
    count(shop, 30)
    deliver(shop, 5)

    assert on_hand(shop) == 35


def test_a_count_today_stands_however_long_ago_the_sales_end(shop):
    certain_shop(shop, last_sale=-6)
    count(shop, 25)

    assert (line(shop).stock, line(shop).is_estimate) == (25, False)


def test_days_since_the_last_upload_are_bridged_and_then_replaced_by_their_sales(shop):
    certain_shop(shop, last_sale=-4)
    count(shop, 100, on=-5)
    assert (line(shop).stock, line(shop).is_estimate) == (100 - 2 * 10 - 3 * 10, True)

    import_lines(shop, [("B01", "Beras", day(shop, on), 11) for on in (-3, -2, -1)])
    assert (line(shop).stock, line(shop).is_estimate) == (100 - 2 * 10 - 3 * 11, False)


def test_an_empty_shelf_sells_nothing_while_it_waits_for_a_delivery(shop):
    certain_shop(shop, last_sale=-7)
    count(shop, 15, on=-6)
    assert (line(shop).stock, line(shop).state) == (0, Verdict.ORDER)

    deliver(shop, 50, on=-2)
    assert on_hand(shop) == 50 - 2 * 10


def test_a_gap_between_uploads_is_bridged_too(shop):
    certain_shop(shop, last_sale=-7)
    count(shop, 100, on=-7)
    sell(shop, -1, 12)

    assert on_hand(shop) == 100 - 10 - 5 * 10 - 12


@pytest.mark.parametrize(
    ("after_closing", "counted", "left"), [(False, 25, 17), (True, 25, 25), (False, 3, 0)]
)
def test_a_count_and_the_sales_of_its_day_that_are_uploaded_later(shop, after_closing, counted, left):
    certain_shop(shop)
    OrderSettings.objects.update(counts_after_closing=after_closing)
    count(shop, counted)
    sell(shop, 0, 8)

    assert on_hand(shop) == left


def test_sales_uploaded_before_the_count_are_not_taken_off_it(shop):
    certain_shop(shop)
    morning = sell(shop, 0, 8)
    count(shop, 25)
    assert on_hand(shop) == 25

    whole_day = sell(shop, 0, 11)
    assert on_hand(shop) == 22

    undo(whole_day)
    undo(morning)
    assert on_hand(shop) == 25


def test_a_negative_result_asks_for_a_recount_that_a_later_delivery_does_not_hide(shop):
    certain_shop(shop)
    count(shop, 25, on=-3)
    deliver(shop, 50)
    assert (line(shop).state, line(shop).stock, line(shop).order) == (Verdict.RECOUNT, None, None)

    count(shop, 60)
    assert (line(shop).state, line(shop).stock) == (Verdict.NEXT_TIME, 60)  # today's order has been sent


def test_a_count_with_more_than_four_weeks_of_unknown_sales_is_asked_for_again(shop):
    certain_shop(shop, last_sale=-40)
    count(shop, 1000, on=-29)
    count(shop, 1000, "M02", on=-28)

    assert line(shop).state == Verdict.RECOUNT
    assert line(shop, "M02").stock == 1000 - 28 * 4


def test_a_mistaken_count_can_be_taken_back(shop, owner):
    certain_shop(shop)
    count(shop, 25)
    count(shop, 2500)

    mistake = url("purchasing:take_back_movement", shop, shop.movements.get(quantity=2500).pk)
    owner.post(mistake)
    owner.post(mistake)

    assert on_hand(shop) == 25


def test_a_merged_product_brings_its_stock_and_orders_until_both_are_counted_together(shop):
    certain_shop(shop)
    count(shop, 50, on=-1)
    count(shop, 9, "T03", on=-3)
    sent_order(shop, 2, "T03")
    merge(shop, "T03", into="B01", factor=12)
    assert (line(shop).stock, line(shop).on_order) == (50 - 10 + 12 * (9 - 3 * 2), 24)

    count(shop, 70)
    sell(shop, 0, 1, "T03")
    assert on_hand(shop) == 70 - 12

    shop.products.update(merged_into=None)
    assert np.isnan(on_hand(shop, "T03"))


def test_a_merged_product_that_was_never_counted_still_sells_from_the_stock(shop):
    certain_shop(shop)
    count(shop, 100, on=-2)
    deliver(shop, 1, "T03", on=-1)
    merge(shop, "T03", into="B01", factor=12)

    assert on_hand(shop) == 100 + 12 - 2 * (10 + 2 * 12)


def test_a_price_falls_back_on_revenue_per_unit(shop):
    certain_shop(shop, days=60)
    import_lines(shop, [("X", "Lilin", day(shop, -50), 2, "", "", 5000)], add=True)
    import_lines(shop, [("Y", "Korek", day(shop, -2), 2)], add=True)
    set_terms(shop, price=13_500, unit_cost=11_000)
    ids = [product(shop, code).pk for code in ("T03", "B01", "X", "Y")]

    np.testing.assert_equal(terms.prices(shop, ids), [6000, 13_500, 2500, np.nan])
    np.testing.assert_equal(terms.load(shop, ids).unit_cost, [np.nan, 11_000, np.nan, np.nan])


def record(client, shop, kind, quantity, on=0):
    facts = {"kind": kind, "quantity": quantity, "day": day(shop, on)}
    return client.post(url("stockroom:product", shop, product(shop).pk), facts, follow=True)


def test_goods_in_waste_and_returns_are_recorded_with_who_and_when_and_can_be_taken_back(shop, owner):
    certain_shop(shop)
    count(shop, 50, on=-3)
    for kind, quantity in (("received", 24), ("returned", 5), ("waste", 4)):
        record(owner, shop, kind, quantity, on=-2)
    assert on_hand(shop) == 50 + 24 - 5 - 4 - 3 * 10

    waste = shop.movements.get(kind="waste")
    owner.post(url("purchasing:take_back_movement", shop, waste.pk))

    waste.refresh_from_db()
    assert (on_hand(shop), waste.recorded_by, waste.taken_back_by) == (39, *[owner.user.username] * 2)
    assert (
        f"Taken back: {owner.user.username}"
        in owner.get(url("stockroom:product", shop, product(shop).pk)).text
    )


@pytest.mark.parametrize(
    ("kind", "quantity", "on", "cause"),
    [
        ("waste", 0, 0, "above 0"),
        ("waste", 1, 1, "up to today"),
        ("theft", 1, 0, "valid choice"),
        ("waste", "2 dus", 0, "size of “dus” is not known"),
        ("received", 8992771234567, 0, "barcode"),
    ],
)
def test_a_bad_movement_is_refused_with_its_cause(shop, owner, kind, quantity, on, cause):
    certain_shop(shop)

    assert cause in record(owner, shop, kind, quantity, on).text
    assert not shop.movements.exists()


def test_a_count_that_is_entered_late_does_not_overrule_a_newer_one(shop):
    certain_shop(shop)
    count(shop, 25, on=-1)
    count(shop, 900, on=-5)

    assert on_hand(shop) == 15


@pytest.mark.parametrize(("counted_apart", "stock"), [(False, 30), (True, 30 + 50 - 4 * 2)])
def test_two_codes_for_the_same_goods_are_one_shelf_unless_the_owner_says_otherwise(
    shop, owner, counted_apart, stock
):
    certain_shop(shop)
    count(shop, 50, "T03", on=-4)
    count(shop, 30)

    choices = {"target": "B01", "factor": 1} | ({"counted_apart": "on"} if counted_apart else {})
    owner.post(url("purchasing:merge_product", shop, product(shop, "T03").pk), choices)

    assert on_hand(shop) == stock


def test_a_carton_with_two_codes_is_still_one_shelf_once_it_is_merged_into_its_pieces(shop):
    certain_shop(shop)
    count(shop, 99, "T03", on=-1)
    count(shop, 3, "M02")
    count(shop, 7)

    merging.merge(shop, product(shop, "T03").pk, product(shop, "M02").pk)
    merging.merge(shop, product(shop, "M02").pk, product(shop).pk, factor=12)

    assert on_hand(shop) == 7 + 3 * 12

"""Orders where the stock is unknown. Rice sells 10 a day, oil 4 and tea 2, and orders are weekly."""

import numpy as np
import pytest

from forecasting.ordering import packs
from tests.support.ordering import certain_shop, count, day, line, sent_order, set_terms
from tests.support.shops import csv_rows, url


def test_drafts_replace_a_weeks_sales_and_say_so(shop, owner):
    certain_shop(shop)
    count(shop, 5, on=-3)  # and 25 more were sold since than there were
    count(shop, 15, "M02")
    set_terms(shop, "T03", pack_size=48)

    card = " ".join(owner.get(url("restock:list", shop)).text.split())
    draft = owner.post(url("restock:make_drafts", shop), follow=True)

    lines = shop.order_lines.values_list("product__code", "quantity", "without_count")
    assert set(lines) == {("B01", 70, True), ("M02", 25, False)}
    assert "1 product has no count to go by" in card
    assert "1 uncounted product sells too slowly" in card
    assert "1 line was made without a count" in draft.text


def test_the_download_keeps_the_two_apart(shop, owner):
    certain_shop(shop)
    count(shop, 15, "M02")

    rows = {row["code"]: row for row in csv_rows(owner.get(url("restock:download", shop)))}

    assert list(rows["B01"])[-1] == "without_count"
    assert [(rows[code]["order"], rows[code]["without_count"]) for code in ("B01", "M02")] == [
        ("", "70"),
        ("25", ""),
    ]


@pytest.mark.parametrize(("days_ago", "order"), [(0, 0), (6, 0), (7, 70)])
def test_it_is_suggested_once_a_cycle(shop, days_ago, order):
    certain_shop(shop)
    sent_order(shop, 70)
    shop.orders.update(sent_on=day(shop, -days_ago), due_on=day(shop, 3 - days_ago))

    assert line(shop).without_count == order


def test_no_more_is_ordered_than_keeps(shop):
    certain_shop(shop)
    set_terms(shop, shelf_life_days=3)

    assert line(shop).without_count == 30


@pytest.mark.parametrize(("weekly", "pack"), [(30, 24), (2, 24), (0.3, 1), (100, 40), (7, 1)])
def test_over_half_a_year_supplies_stay_within_a_pack_of_the_sales(weekly, pack):
    supplied, last_week = 0.0, -99
    for week in range(26):
        facts = (weekly, weekly / 7, weekly * week - supplied, 7 * (week - last_week), pack)
        [ordered] = packs.replacement(*(np.array([fact], float) for fact in facts))
        supplied, last_week = supplied + ordered, week if ordered else last_week
        assert ordered % pack == 0
        assert abs(supplied - weekly * (week + 1)) <= pack


def test_a_pack_that_lasts_for_months_is_never_ordered_blind():
    facts = (1, 1 / 7, 500, 999, 24)
    assert packs.replacement(*(np.array([fact], float) for fact in facts)) == 0

"""Promotions, the owner's own figures and discounts, on shops whose true demand is known."""

from datetime import date

import numpy as np
import pytest

from forecasting.discounts import Discount, discount_of, find_discounts
from forecasting.evaluation.backtest import Origin
from forecasting.methods import METHODS
from forecasting.problem import Calendar, Event, Override, Problem, Promotion
from forecasting.uncertainty import demand_over
from tests.forecasting.known_shops import by_chance, day, forecast_of, history_of, steady, targets_of

DAYS = 140


def week(first, products, kind="", discount=None):
    return Promotion(day(first), day(first + 6), tuple(products), kind, discount)


def sold_with(rates, *promotions_and_uplifts):
    units = steady(rates, DAYS)
    for promotion, uplift in promotions_and_uplifts:
        first = (promotion.first_day - day(0)).days
        units[list(promotion.products), first : first + 7] *= uplift
    return units


@pytest.mark.parametrize("method", ["auto", "four-week-average"])
def test_a_promotion_is_learnt_from_earlier_ones_and_stays_out_of_the_level(method):
    past = [week(first, [0]) for first in (49, 98, 133)]
    units = sold_with([10, 20], *((each, 3) for each in past))

    forecast = forecast_of(units, method=METHODS[method], promotions=(*past, week(147, [0])))

    assert forecast.products[0] == pytest.approx([10] * 7 + [30] * 7, rel=0.08)
    assert forecast.uplifts == pytest.approx([3] * 4, rel=0.05)


def test_a_product_never_promoted_borrows_from_its_category():
    past = [week(first, range(4)) for first in (40, 90)], [week(first, range(5, 9)) for first in (60, 110)]
    units = sold_with([20] * 10, *((each, 4) for each in past[0]), *((each, 1.3) for each in past[1]))
    history = history_of(units, paths=[("soda",)] * 5 + [("salt",)] * 5)

    forecast = forecast_of(history, promotions=(*past[0], *past[1], week(140, [4]), week(140, [9])))

    soda, salt = forecast.uplifts[-2:]  # the shop's mean is 2.65
    assert 3.2 < soda < 4
    assert 1.3 < salt < 2


def test_each_kind_and_each_depth_has_its_own_uplift():
    terms = [("front page", None, 4), ("shelf", None, 1.5)] * 3
    past = [
        (week(10 + 20 * n, range(3), kind, discount), uplift)
        for n, (kind, discount, uplift) in enumerate(terms)
    ]
    planned = week(140, [0], "Front page"), week(140, [1], "shelf")
    assert forecast_of(sold_with([20] * 6, *past), promotions=(*dict(past), *planned)).uplifts[
        -2:
    ] == pytest.approx([4, 1.5], rel=0.1)

    past = [
        (week(10 + 20 * n, range(3), discount=off), (1 - off) ** -3) for n, off in enumerate([0.1, 0.4] * 3)
    ]
    planned = week(140, [0], discount=0.1), week(140, [1], discount=0.4)
    uplifts = forecast_of(sold_with([20] * 6, *past), promotions=(*dict(past), *planned)).uplifts
    assert uplifts[-2:] == pytest.approx([0.9**-3, 0.6**-3], rel=0.15)


def test_the_first_days_of_a_promotion_tell_about_the_rest():
    running = week(137, [0])

    products = forecast_of(sold_with([20, 20], (running, 5)), promotions=(running,)).products[0]

    assert products[:4].mean() > 70
    assert products[4:] == pytest.approx(20, rel=0.05)


def test_a_product_that_is_always_on_offer_is_not_raised_twice():
    always = Promotion(day(0), day(200), (0,))

    assert forecast_of(steady([30, 20], DAYS), promotions=(always,)).products[0] == pytest.approx(
        30, rel=0.05
    )


@pytest.mark.parametrize("otherwise", [0, 1], ids=["never", "once"])
def test_a_product_that_sells_only_on_offer_does_so_again_and_teaches_the_others_nothing(otherwise):
    units = steady([0, 20, 20], DAYS)
    units[0, 70:77], units[0, 3] = 30, otherwise

    products = forecast_of(units, promotions=(week(70, [0]), week(140, [0]), week(140, [1]))).products

    assert products[0, :7] == pytest.approx(30, rel=0.05)
    assert products[0, 7:].sum() < 1
    assert products[1, :7] == pytest.approx(30, rel=0.2)


@pytest.mark.parametrize(("uplift", "least", "most"), [(0, 1.5, 1.5), (0.2, 1, 1.5), (60, 1.5, 4.5)])
def test_one_freak_promotion_moves_other_products_only_so_far(uplift, least, most):
    past = week(70, [0])

    forecast = forecast_of(sold_with([10, 20], (past, uplift)), promotions=(past, week(140, [1])))

    assert least <= round(forecast.uplifts[-1], 2) <= most


def test_without_evidence_a_deep_discount_is_held_back_and_says_nothing_of_other_promotions():
    planned = week(140, [0], discount=0.6), week(140, [1], discount=0.999), week(140, [2])

    assert forecast_of(steady([10] * 3, DAYS), promotions=planned).uplifts == pytest.approx([3, 1.5, 1.5])


def test_a_product_launched_on_offer_sells_on_and_then_settles():
    units = steady([0, 20, 20], DAYS)
    units[0, -5:] = 30

    launched = forecast_of(units, promotions=(week(135, [0]),)).products[0]

    # The shop's total has hardly seen it yet, so reconciling holds it back.
    assert 20 < launched[1] <= 30
    assert launched[1] / launched[2] == pytest.approx(1.5, rel=0.1)


def test_a_figure_for_a_day_off_stands():
    figure = Override(day(146), day(146), (0,), 400)

    assert forecast_of(steady([10], DAYS), closed_weekdays=(6,), overrides=(figure,)).products[0, 6] == 400


def test_the_target_covers_a_promotion_with_a_wider_margin_in_its_week_only():
    units = by_chance(steady([20, 20], DAYS))
    usual, promoted = (forecast_of(units, 21, promotions=each) for each in ((), (week(147, [0]),)))

    def deviation(forecast, first):
        expected = forecast.products[0, first : first + 7].sum()
        return np.sqrt(demand_over(forecast.spread[1], expected, 7, first).variance) / expected

    assert targets_of(promoted)[0] > targets_of(usual)[0] + 70
    assert deviation(promoted, 7) > 1.5 * deviation(usual, 7)
    assert deviation(promoted, 0) == pytest.approx(deviation(usual, 0), rel=0.01)


@pytest.mark.parametrize("marked_as", ["promotions", "events"])
@pytest.mark.parametrize("products", [(0,), (0, 1)])
def test_a_promotion_just_before_christmas_does_not_raise_the_next_days(marked_as, products):
    history = history_of(steady([10, 20], 110), date(2025, 9, 2))
    days = date(2025, 12, 17), date(2025, 12, 20)
    history.units[list(products), -4:] *= 5
    entry = Promotion(*days, products) if marked_as == "promotions" else Event(*days, 5, products)

    forecast = forecast_of(history, 4, country="US", **{marked_as: (entry,)})

    assert forecast.products == pytest.approx(steady([10, 20], 4), rel=0.05)


def test_a_backtest_knows_the_promotions_ahead_and_none_of_the_owners_figures():
    units = steady([0, 10], DAYS)
    calendar = Calendar(promotions=(week(105, [0, 1]),), overrides=(Override(day(100), day(101), (1,), 5),))
    whole = Problem.from_arrays(Problem(history_of(units), 14, calendar).to_arrays())

    assert whole.calendar == calendar
    assert Origin(whole, 100, 14).problem.calendar == Calendar(promotions=(week(105, [0]),))


def test_the_owners_figure_is_shared_as_the_model_would_and_the_narrower_one_holds():
    figures = Override(day(140), day(146), (0, 1, 2), 700), Override(day(140), day(146), (2,), 280)

    forecast = forecast_of(steady([10, 20, 5, 8], DAYS), overrides=figures)

    assert forecast.products[:, :7] == pytest.approx(steady([20, 40, 40, 8], 7), rel=0.01)
    assert forecast.products[:, 7:] == pytest.approx(steady([10, 20, 5, 8], 7), rel=0.01)
    assert forecast.overridden == pytest.approx([245, 35], rel=0.01)


def test_a_figure_for_a_product_that_never_sold_falls_on_open_days_and_gets_a_margin():
    figure = Override(day(140), day(146), (1,), 60)

    forecast = forecast_of(steady([10, 0], DAYS), 7, closed_weekdays=(6,), overrides=(figure,))

    assert forecast.products[1] == pytest.approx([10] * 6 + [0], rel=0.01)
    assert 60 < targets_of(forecast, 7)[1] < 200


def test_a_figure_whose_days_have_begun_counts_what_has_sold():
    figures = Override(day(136), day(145), (0,), 220), Override(day(300), day(301), (0,), 1)

    forecast = forecast_of(steady([10], DAYS), overrides=figures)

    assert forecast.products[0, :7] == pytest.approx([30] * 6 + [10], rel=0.01)
    assert forecast.overridden == pytest.approx([100, np.nan], rel=0.01, nan_ok=True)


def test_a_dip_in_the_price_is_a_discount_and_a_lasting_change_is_none():
    prices = steady([100] * 7, DAYS)
    prices[0, 50:57], prices[0, [49, 50, 53]] = 80, np.nan
    prices[1, 60:] = 80  # lasting
    prices[2, 60:] = 125
    prices[3, 135:] = 80  # has not come back
    prices[4, 70] = 60  # one customer's bargain
    prices[5, [40, 60]] = 150  # the days between two dear ones are not cheap
    prices[6] = np.nan

    assert find_discounts(prices) == [Discount(0, 51, 56, 80, 100)]
    assert discount_of(prices[1], 60, 75) == pytest.approx(0.25)
    assert discount_of(prices[1], 500, 60) == pytest.approx(0.25)
    assert discount_of(prices[6], 60, 75) is None

"""The default method on series whose right answer is known."""

import numpy as np
import pytest

from forecasting import auto, pipeline
from forecasting.auto import Auto
from forecasting.auto.ets import ets_levels
from forecasting.problem import Problem
from forecasting.uncertainty import demand_over
from tests.forecasting.known_shops import by_chance, forecast_of, history_of, steady, targets_of

WEEK = np.array([0.6, 0.7, 0.8, 0.9, 1.0, 1.6, 1.4])


def test_a_standing_order_is_forecast_exactly_and_needs_little_safety_stock():
    forecast = forecast_of(steady([10, 4], 365))

    assert forecast.products == pytest.approx(steady([10, 4], 14), rel=0.005)
    assert 140 <= targets_of(forecast)[0] <= 165


def test_the_weekly_pattern_continues():
    units = steady([50, 20], 143) * np.resize(WEEK, 143)

    expected = steady([50, 20], 14) * np.resize(WEEK, 157)[143:]
    assert forecast_of(units).products == pytest.approx(expected, rel=0.02)


def test_a_slow_product_borrows_its_weekdays_and_a_fast_one_keeps_its_own():
    rates = steady([40, 40, 40, 0.3, 30], 280) * np.array(
        [np.resize(WEEK, 280)] * 4 + [np.resize(WEEK[::-1], 280)]
    )

    products = forecast_of(history_of(by_chance(rates), paths=[("a",)] * 4 + [("b",)]), 7).products

    patterns = products / products.mean(axis=1, keepdims=True)
    assert patterns[3] == pytest.approx(WEEK, rel=0.15)
    assert patterns[4] == pytest.approx(WEEK[::-1], rel=0.15)


def test_the_days_after_payday_sell_more():
    days = history_of(steady([1], 336)).days
    month = 1 + 0.3 * np.cos(2 * np.pi * (days.day.to_numpy() - 3) / 30.4)

    products = forecast_of(by_chance(steady([200], 305) * month[:305]), 31).products

    assert products[0] == pytest.approx(200 * month[305:], rel=0.12)


def test_a_weekly_day_off_is_zero_and_does_not_lower_the_other_days():
    units = steady([10, 6], 84)
    units[:, 2::7] = 0
    units[0, 72] = 0.1  # a stray sale on a closed day

    products = forecast_of(units).products

    assert not products[:, 2::7].any()
    assert np.delete(products, [2, 9], axis=1) == pytest.approx(steady([10, 6], 12), rel=0.02)


def test_a_day_off_that_was_given_up_is_open_again():
    units = steady([10], 105)
    units[:, 2:84:7] = 0

    assert forecast_of(units).products == pytest.approx(10, rel=0.02)


@pytest.mark.parametrize("empty", [slice(80, 81), slice(76, 80), slice(50, 81)], ids=["day", "days", "month"])
def test_days_without_any_sale_are_not_zero_demand_and_do_not_return(empty):
    units = steady([10, 6], 84)
    units[:, empty] = 0

    assert forecast_of(units).products == pytest.approx(steady([10, 6], 14), rel=0.02)


def test_a_gap_and_a_last_day_cut_short_do_not_lower_the_forecast():
    units, missing = steady([30, 6], 84), np.zeros(84, bool)
    missing[[69, 70, 76, 77, 83]] = True
    units[:, missing] = 0
    units[:, -1] = [7, 1]

    assert forecast_of(history_of(units, missing=missing)).products == pytest.approx(
        steady([30, 6], 14), rel=0.02
    )


def test_in_a_quiet_shop_a_day_without_a_sale_is_a_real_zero():
    assert forecast_of(by_chance(steady([0.3, 0.3], 300)), 28).products.mean() == pytest.approx(0.3, rel=0.3)


def test_a_shortage_does_not_lower_the_forecast():
    units = steady([20, 10], 100)
    out_of_stock = np.zeros(units.shape, bool)
    out_of_stock[0, 80:] = True
    units[out_of_stock] = 0

    products = forecast_of(history_of(units, out_of_stock=out_of_stock)).products

    assert products == pytest.approx(steady([20, 10], 14), rel=0.03)


def test_slow_products_get_their_rate_and_whole_targets():
    forecast = forecast_of(by_chance(steady([20] + [0.1] * 60, 300)))

    assert forecast.products[1:].mean() == pytest.approx(0.1, rel=0.15)
    # Poisson demand of 1.4 in a fortnight is met 95 times in 100 by 4 pieces.
    assert np.median(targets_of(forecast)[1:]) == pytest.approx(4, abs=1)
    assert (targets_of(forecast) % 1 == 0).all()


def test_a_new_product_starts_at_its_first_sale():
    units = steady([60, 40, 8], 200)
    units[2, :185] = 0

    assert forecast_of(units).products[2] == pytest.approx(8, rel=0.1)


def test_a_product_that_stopped_selling_gets_nothing_and_the_others_keep_their_level():
    units = by_chance(steady([30, 30, 10], 200))
    units[2, -21:] = 0

    forecast = forecast_of(units)

    assert not forecast.products[2].any()
    assert targets_of(forecast)[2] == 0
    assert forecast.products[:2].mean(axis=1) == pytest.approx([30, 30], rel=0.08)


@pytest.mark.parametrize("days_ago", [1, 5, 30])
def test_one_bulk_sale_moves_neither_forecast_nor_target(days_ago):
    units = by_chance(steady([30, 20, 3], 150))
    usual = forecast_of(units)
    units[2, -days_ago] += 300

    forecast = forecast_of(units)

    assert forecast.products.sum(axis=1) == pytest.approx(usual.products.sum(axis=1), rel=0.1)
    assert targets_of(forecast) == pytest.approx(targets_of(usual), rel=0.1)


def test_a_product_whose_only_sale_was_in_bulk_is_not_stocked_in_bulk():
    units = by_chance(steady([3, 2, 0], 150))
    units[2, -20] = 400

    assert forecast_of(units).products[2].sum() < 3


def test_a_large_order_that_comes_every_week_is_demand():
    units = steady([30, 2], 140)
    units[1, 4::7] = 60

    assert forecast_of(units).products[1].sum() == pytest.approx(2 * (60 + 6 * 2), rel=0.05)


def test_a_lasting_rise_is_followed():
    units = by_chance(np.hstack([steady([20, 20], 120), steady([60, 20], 28)]))

    assert forecast_of(units).products.mean(axis=1) == pytest.approx([60, 20], rel=0.15)


def test_weighed_goods_keep_their_fractions():
    units = np.vstack([np.random.default_rng(1).gamma(8, 0.05, 150), steady([5], 150)[0]])

    forecast = forecast_of(units)

    assert forecast.products[0].mean() == pytest.approx(0.4, rel=0.1)
    target = targets_of(forecast)[0]
    assert target % 1 > 0
    assert 5.6 < target < 8.5


def test_two_weeks_of_sales_give_the_level_the_weekend_and_a_wider_margin():
    rates = steady([60, 30, 30], 364) * np.resize(WEEK, 364)

    young, old = forecast_of(by_chance(rates[:, :14])), forecast_of(by_chance(rates))

    assert young.products.sum(axis=0) == pytest.approx(120 * np.resize(WEEK, 14), rel=0.25)
    assert young.products.mean(axis=1) == pytest.approx([60, 30, 30], rel=0.1)
    margins = [targets_of(forecast) / forecast.products.sum(axis=1) for forecast in (young, old)]
    assert (margins[0] > margins[1]).all()


def test_batches_fitted_apart_give_the_same_forecast(monkeypatch):
    problem = Problem(history_of(by_chance(steady([9, 4, 1, 0.2, 30], 90))), 30)
    whole = pipeline.forecast(Auto(), problem)
    monkeypatch.setattr(auto, "BATCH_SIZE", 2)

    assert len(pipeline.split(Auto(), problem)) == 3
    parts = pipeline.forecast(Auto(), problem)

    assert parts.products == pytest.approx(whole.products)
    assert parts.spread == pytest.approx(whole.spread)


def test_a_rise_that_no_single_slow_product_shows_reaches_them_from_their_category():
    """It rose from 15 a day to 45 ten days ago. The products' own forecasts add up to about 20."""
    rates = steady([0.1] * 150 + [20] * 20, 200)
    rates[:150, -10:] *= 3
    history = history_of(by_chance(rates), paths=[("rainwear",)] * 150 + [("staples",)] * 20)

    assert forecast_of(history).products[:150].sum(axis=0).mean() > 23


def test_ets_follows_a_wandering_series_and_averages_a_steady_one():
    random = np.random.default_rng(2)
    wandering = 100 + np.cumsum(random.normal(0, 5, (40, 112)), axis=1).clip(-90)
    noisy = random.normal(100, 20, (40, 112))

    levels = ets_levels(np.vstack([wandering, noisy]), np.ones((80, 112)))[:, 0]

    assert np.abs(levels[:40] - wandering[:, -1]).mean() < 3
    assert np.abs(levels[40:] - 100).mean() < 3


def test_ets_agrees_with_statsforecast():
    """On series that need a long memory and on those that need a short one, so no plain mean will do."""
    from statsforecast.models import AutoETS

    random = np.random.default_rng(4)
    drift = np.repeat([0, 2, 6], 10)[:, None]
    sales = 300 + np.cumsum(drift * random.normal(size=(30, 112)), axis=1) + random.normal(0, 8, (30, 112))
    expected = np.array([AutoETS(model="ANN").forecast(each, 1)["mean"][0] for each in sales])

    def distance(levels):
        return np.abs(levels - expected).mean()

    levels = ets_levels(sales, np.ones(sales.shape))[:, 0]
    assert levels == pytest.approx(expected, abs=3)
    assert distance(levels) < 0.6
    assert min(distance(sales[:, -days:].mean(axis=1)) for days in range(1, 113)) > 1.5


def test_a_product_whose_level_jumps_is_followed_in_a_shop_where_the_others_never_do():
    """The pooled blend learns a long memory here, and alone gives about 24. The product's ETS adds to it."""
    rates = steady([20] * 300, 200)
    rates[0, -5:] = 50

    assert forecast_of(by_chance(rates), 7).products[0].mean() > 26.5


@pytest.mark.parametrize("pieces", [1, 10])
def test_a_product_in_grams_neither_closes_the_shop_nor_sets_its_weekdays(pieces):
    units = np.vstack([steady([pieces], 140), by_chance(steady([12] * 3, 140)), steady([3000], 140)])
    units[-1, 6::7] = 0

    products = forecast_of(units).products

    assert products[0] == pytest.approx(pieces, rel=0.05)
    assert products[1:4] == pytest.approx(12, rel=0.25)
    assert np.delete(products[-1], [6, 13]) == pytest.approx(3000, rel=0.1)


def test_a_product_in_grams_has_its_margin_in_grams():
    units = by_chance(steady([12] * 4, 200))
    in_pieces = targets_of(forecast_of(units))
    units[-1] *= 250

    assert targets_of(forecast_of(units)) == pytest.approx(in_pieces * [1, 1, 1, 250], rel=0.02)


@pytest.mark.parametrize("drift", [0.0, 0.04], ids=["steady", "wandering"])
def test_targets_and_bands_are_met_as_often_as_promised(drift):
    random = np.random.default_rng(3)
    wander = np.exp(np.cumsum(random.normal(0, drift, (300, 268)), axis=1))
    rates = random.lognormal(1.5, 0.8, (300, 1)) * wander * np.resize(WEEK, 268)
    units = by_chance(rates * random.gamma(5, 1 / 5, rates.shape))
    coming = units[:, 240:]

    forecast = forecast_of(units[:, :240], 28)

    for days in (3, 7, 14, 28):
        for level, least, most in (
            (0.8, 0.74, 0.92),
            (0.9, 0.86, 0.97),
            (0.95, 0.92, 0.995),
            (0.99, 0.97, 1),
        ):
            met = coming[:, :days].sum(axis=1) <= targets_of(forecast, days, level)
            # The margin for the unforeseen is not needed where nothing ever changes, and four weeks show it.
            assert least <= met.mean() <= (1 if (drift, days) == (0, 28) else most), (days, level)
    lower, upper = demand_over(forecast.spread[1:, None], forecast.products, 1, np.arange(28)).band()
    assert 0.78 <= ((lower <= coming) & (coming <= upper)).mean() <= 0.93


def test_where_first_sales_never_led_to_more_a_fresh_one_is_not_taken_for_a_daily_seller():
    """200 slow products sold once each, at random times. The last did so three days ago."""
    once = np.zeros((200, 300))
    once[np.arange(200), [*np.random.default_rng(1).integers(0, 280, 199), 297]] = 1

    products = forecast_of(history_of(np.vstack([steady([20] * 5, 300), once]))).products

    assert 0 < products[-1].sum() < 0.5
    assert products[:5] == pytest.approx(20, rel=0.03)


def test_where_first_sales_went_on_a_fresh_one_is_expected_to_go_on():
    days = np.arange(300)
    lines = 4.0 * (days >= np.array([*range(20, 280, 10), 298])[:, None])

    products = forecast_of(history_of(np.vstack([steady([4] * 5, 300), lines]))).products

    # The shop keeps growing, so its total lags and reconciling holds every product back a little.
    assert products[-1].mean() == pytest.approx(4, rel=0.2)

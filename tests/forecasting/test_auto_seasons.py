"""The yearly pattern and holidays, on shops whose true demand is known."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from forecasting.occasions import Occasion, occasions, unseen_feasts
from forecasting.problem import Event
from forecasting.uncertainty import demand_over
from tests.forecasting.known_shops import by_chance, forecast_of, history_of, steady

LEBARAN = [date(2024, 4, 10), date(2025, 3, 31)]


def grocery(first_day, next_day, horizon=0):
    """History and true coming demand. Syrup triples in Lebaran's week, rice doubles, soap stays.

    Ramadan adds a half to both, dates sell only then, and the shop closes for two days.
    """
    days = pd.date_range(first_day, next_day + timedelta(horizon - 1))
    rates = steady([40, 60, 50, 0], len(days))
    for feast in LEBARAN:
        after = (days - pd.Timestamp(feast)).days
        rates[:2, (after >= -32) & (after < -7)] *= 1.5
        rates[:2, (after >= -7) & (after < 0)] *= [[3], [2]]
        rates[3, (after >= -32) & (after < 0)] = 12
        rates[:, (after == 0) | (after == 1)] = 0
    n_days = len(days) - horizon
    return history_of(by_chance(rates[:, :n_days]), first_day), rates[:, n_days:]


def weeks(values):
    return values.reshape(len(values), -1, 7).sum(axis=2)


def test_with_thirteen_months_lebaran_moves_with_the_calendar():
    history, truth = grocery(date(2024, 1, 15), date(2025, 2, 17), 70)

    products = forecast_of(history, 70, country="ID").products

    assert weeks(products[:3]) == pytest.approx(weeks(truth[:3]), rel=0.15)
    assert products[3, truth[3] > 0].mean() == pytest.approx(12, rel=0.15)
    assert not products[3, truth[3] == 0].any()
    assert np.flatnonzero(products.sum(axis=0) == 0).tolist() == [42, 43]


def test_a_first_lebaran_stays_out_of_the_level_after_it():
    history, truth = grocery(date(2024, 11, 1), date(2025, 4, 4), 28)

    products = forecast_of(history, 28, country="ID").products

    assert weeks(products[:3]) == pytest.approx(weeks(truth[:3]), rel=0.12)


def test_in_a_first_ramadan_the_rise_so_far_lasts_until_lebaran():
    history, _ = grocery(date(2024, 11, 1), date(2025, 3, 12))

    rice = forecast_of(history, 42, country="ID").products[1]

    assert rice[:19].mean() == pytest.approx(90, rel=0.1)
    assert rice[28:].mean() == pytest.approx(60, rel=0.1)


def test_a_feast_never_seen_gets_no_invented_peak_and_is_named():
    history, _ = grocery(date(2024, 6, 1), date(2025, 2, 17))

    products = forecast_of(history, 56, country="ID").products

    assert weeks(products[:3]) == pytest.approx(steady([280, 420, 350], 8), rel=0.12)
    assert unseen_feasts("ID", date(2024, 6, 1), date(2025, 2, 17), date(2025, 4, 13)) == [
        Occasion("Eid al-Fitr", LEBARAN[1], LEBARAN[1])
    ]
    assert unseen_feasts("ID", date(2024, 1, 15), date(2025, 2, 17), date(2025, 4, 13)) == []


@pytest.mark.parametrize(("factor", "expected"), [(2, 120), (1.2, 120), (3, 180)])
def test_an_event_on_a_learnt_holiday_counts_once(factor, expected):
    history, _ = grocery(date(2024, 1, 15), date(2025, 2, 17))
    event = Event(date(2025, 3, 24), date(2025, 3, 30), factor, (1,))

    rice = forecast_of(history, 42, country="ID", events=(event,)).products[1]

    assert rice[35:].mean() == pytest.approx(expected, rel=0.12)


def test_a_shop_that_closes_on_every_holiday_closes_on_one_not_yet_seen():
    history = history_of(steady([20], 220))
    for holiday in occasions("FR", history.first_day, date(2024, 8, 7)):
        history.units[:, (holiday.first_day - history.first_day).days] = 0

    products = forecast_of(history, 14, country="FR").products[0]

    assert np.flatnonzero(products == 0).tolist() == [7]  # 15 August
    assert np.delete(products, 7) == pytest.approx(20, rel=0.03)


def test_a_date_closed_two_years_running_is_closed_again_without_a_country():
    history = history_of(steady([20], 790), date(2022, 10, 20))
    history.units[:, (history.days.month == 12) & (history.days.day == 25)] = 0

    assert np.flatnonzero(forecast_of(history).products[0] == 0).tolist() == [7]


def test_easter_holidays_are_found_in_the_sales_without_a_country():
    days = pd.date_range("2023-01-01", "2024-04-29")
    busy = pd.to_datetime(
        ["2023-04-09", "2023-04-10", "2023-05-18", "2023-05-29", "2024-03-31", "2024-04-01"]
    )
    history = history_of(by_chance(steady([300], len(days)) * (1 + days.isin(busy))), date(2023, 1, 1))

    products = forecast_of(history, 35).products[0]

    assert np.flatnonzero(products > 400).tolist() == [9, 20]  # Ascension and Whit Monday 2024


@pytest.mark.parametrize(("years", "least"), [(1, 1.6), (2, 2.6)])
def test_a_summer_that_triples_sales_is_trusted_more_each_year(years, least):
    n_days = 365 * years + 160
    season = 1 + 2 * np.exp(-(((np.arange(n_days) % 365 - 205) / 30) ** 2))

    products = forecast_of(by_chance(steady([60, 30], n_days) * season), 56).products

    assert least <= products[:, 42:49].sum(axis=0).mean() / 90 <= 3.3


def test_a_category_has_a_season_of_its_own():
    rates = steady([20, 20, 100, 100], 956)
    rates[:2] *= 1 + 2 * np.exp(-(((np.arange(956) % 365 - 215) / 30) ** 2))
    history = history_of(by_chance(rates[:, :900]), paths=[("ice",)] * 2 + [("staples",)] * 2)

    assert weeks(forecast_of(history, 56).products) == pytest.approx(weeks(rates[:, 900:]), rel=0.2)


def test_a_product_sold_only_in_december_returns():
    days = pd.date_range("2022-06-01", "2024-11-16")
    units = by_chance(np.vstack([steady([50], len(days)), 15.0 * (days.month == 12)]))

    cake = forecast_of(history_of(units, date(2022, 6, 1)), 42).products[1]

    assert cake[:7].sum() < 1
    assert cake[18:].mean() == pytest.approx(15, rel=0.2)


def test_holidays_and_ramadan_are_listed_in_the_readers_language():
    listed = occasions("ID", date(2025, 3, 20), date(2025, 3, 31), "id")

    assert listed == [
        Occasion("Ramadan", date(2025, 3, 1), date(2025, 3, 30)),
        Occasion("Cuti Bersama Hari Suci Nyepi", date(2025, 3, 28), date(2025, 3, 28)),
        Occasion("Hari Suci Nyepi", date(2025, 3, 29), date(2025, 3, 29)),
        Occasion("Hari Raya Idul Fitri", LEBARAN[1], LEBARAN[1]),
    ]


def test_names_fall_back_to_english_whatever_the_servers_locale(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "fr")

    assert [day.name for day in occasions("FR", date(2031, 12, 20), date(2031, 12, 31), "id")] == [
        "Christmas Day"
    ]


@pytest.mark.parametrize("country", ["", "XX"])
def test_no_country_or_an_unknown_one_has_no_holidays(country):
    assert occasions(country, date(2025, 1, 1), date(2025, 12, 31)) == []


def test_an_event_comes_on_top_of_the_time_of_year():
    days = pd.date_range(date(2023, 1, 1), periods=880)
    history = history_of(
        steady([20], len(days)) * np.where(days.month.isin([6, 7, 8]), 2, 1), date(2023, 1, 1)
    )
    july = Event(date(2025, 7, 1), date(2025, 7, 7), 1.5)

    usual, promoted = (forecast_of(history, 42, events=events).products[0, 32:39] for events in ((), (july,)))

    assert usual.mean() > 30
    assert promoted == pytest.approx(1.5 * usual)


def test_a_slow_start_to_a_first_ramadan_is_not_carried_on():
    days = pd.date_range("2024-11-01", "2025-02-28")
    units = by_chance(steady([60, 40], len(days)) * np.where(days >= "2025-02-27", 0.4, 1))

    products = forecast_of(history_of(units, date(2024, 11, 1)), 28, country="ID").products

    assert products[:, 7:].mean(axis=1) == pytest.approx([60, 40], rel=0.12)


def test_a_holiday_ahead_widens_the_margin_of_its_own_week_only():
    history, _ = grocery(date(2024, 10, 1), date(2024, 12, 9))
    with_holidays, without = (forecast_of(history, 21, country=country) for country in ("ID", ""))

    def variance(forecast, week):
        return demand_over(forecast.spread[-2], 350, 7, 7 * week).variance

    assert variance(with_holidays, 0) == pytest.approx(variance(without, 0), rel=0.1)
    assert variance(with_holidays, 2) > 2 * variance(without, 2)

"""The owner's calendar and a calibrated spread, for the default method and for the others."""

import numpy as np
import pytest

from forecasting.methods import METHODS
from forecasting.problem import Event
from tests.forecasting.known_shops import by_chance, day, forecast_of, steady, targets_of


@pytest.fixture(params=["auto", "ols-nonneg"])
def method(request):
    return METHODS[request.param]


def test_closures_and_events_apply_to_their_days_and_products(method):
    events = (Event(day(57), day(58), 0), Event(day(59), day(60), 1.5), Event(day(60), day(999), 2, (1,)))

    forecast = forecast_of(steady([10, 4], 56), 7, method, closed_weekdays=(6,), events=events)

    assert forecast.products == pytest.approx(
        np.array([[10, 0, 0, 15, 15, 10, 0], [4, 0, 0, 6, 12, 8, 0]]), rel=0.01
    )


@pytest.mark.parametrize("products", [None, (0,)], ids=["shop", "product"])
def test_a_past_event_stays_out_of_the_level_even_if_it_beat_the_owners_guess(method, products):
    units = steady([10, 4], 56)
    units[products or slice(None), 49:] *= 2.5

    forecast = forecast_of(units, 7, method, events=(Event(day(49), day(55), 1.5, products),))

    assert forecast.products == pytest.approx(steady([10, 4], 7), rel=0.03)


def test_a_discontinued_product_gets_nothing_and_takes_nothing_from_the_others(method):
    units = steady([40, 4], 56)
    units[0, 46:] = 0

    forecast = forecast_of(units, 14, method, events=(Event(day(46), day(999), 0, (0,)),))

    assert targets_of(forecast)[0] == 0
    assert forecast.products == pytest.approx(steady([0, 4], 14), rel=0.03)


def test_a_method_without_a_spread_of_its_own_meets_the_service_level():
    random = np.random.default_rng(5)
    units = by_chance(
        random.lognormal(1.5, 0.8, (400, 1)) * np.exp(random.normal(0, 0.04, (400, 214)).cumsum(axis=1))
    )

    forecast = forecast_of(units[:, :200], method=METHODS["four-week-average"])

    assert 0.92 <= (units[:, 200:].sum(axis=1) <= targets_of(forecast)).mean() <= 0.98

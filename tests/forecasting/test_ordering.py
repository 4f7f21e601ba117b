from datetime import date

import numpy as np
import pytest

from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.ordering import packs, selling
from forecasting.ordering.outlook import Outlook
from forecasting.ordering.timetable import Timetable

WEDNESDAY = date(2026, 6, 3)


def one(value):
    return np.array([value])


def test_a_forecast_goes_on_by_weekday_on_either_side_of_its_horizon():
    outlook = Outlook(100, np.array([[1.0, 2, 3, 4, 5, 6, 0, 3, 2, 3, 4, 5, 6, 0]]))

    assert outlook.between(101, 104) == 2 + 3 + 4
    assert outlook.between(112, 116) == 6 + 0 + 2 + 2
    assert outlook.between(98, 101) == 6 + 0 + 1
    assert outlook.between(100 + 700, 100 + 714) == 2 * 22
    assert outlook.between(105, 103) == 0


@pytest.mark.parametrize(
    ("stock", "day"), [(0, 0), (9.5, 0), (10, 1), (25, 2), (300, 30), (5000, np.nan), (np.nan, np.nan)]
)
def test_stock_runs_out_on_the_first_day_that_it_cannot_serve(stock, day):
    np.testing.assert_equal(Outlook(0, np.full((1, 14), 10.0)).runs_out(one(0), one(stock)), [day])


def test_topping_up_adds_what_sells_soonest_within_minimums_and_shelf_life():
    pack, fewest, most = np.array([[1.0, 1, 6, 1], [1, 1, 2, 1], [2, np.inf, np.inf, np.inf]])
    terms = {"surplus": np.array([0, 0, 0, np.nan]), "rate": np.array([10.0, 1, 4, 50]), "cost": np.ones(4)}

    def topped_up(gap):
        return packs.top_up(np.zeros(4), pack, fewest, most, gap=gap, **terms).tolist()

    assert topped_up(4) == [2, 2, 0, 0]
    assert topped_up(10) == [2, 3, 2, 0]
    assert topped_up(1e3) == [2, 56, 56 * 4 // 6, 0]


@pytest.mark.parametrize(
    ("weekdays", "closed", "days"),
    [
        ([], [], (0, 2, 10, 12)),
        ([2], [], (0, 2, 7, 9)),
        ([0], [], (5, 7, 12, 14)),
        ([0, 3], [], (1, 3, 5, 7)),
        ([2], [(5, 11)], (0, 2, 14, 16)),
        ([2], [(8, 11)], (0, 2, 7, 13)),
        ([], [(-3, 1), (9, 20)], (2, 4, 21, 23)),
    ],
)
def test_the_next_two_orders_and_their_deliveries(weekdays, closed, days):
    today = WEDNESDAY.toordinal()
    timetable = Timetable(2, 10, weekdays, [(today + first, today + last) for first, last in closed])

    assert tuple(day - today for day in timetable.dates(today)) == days


def test_new_and_quiet_products_are_told_from_slow_ones():
    units = np.zeros((6, 100))
    units[0] = 5
    units[1, -4:] = 9  # launched
    units[2, -4] = 90  # a rare sale
    units[3, :-8] = 2  # sold daily, and then stopped
    units[4, 5:80:10] = 1  # a pause of 24 days is no surprise
    history = History.of(WEDNESDAY, Hierarchy.from_paths([()] * 6)[0], units)

    np.testing.assert_equal(selling.days_on_sale(history), [np.nan, 4, *[np.nan] * 4])
    np.testing.assert_equal(selling.days_quiet(history), [*[np.nan] * 3, 8, np.nan, np.nan])


def test_a_slow_sellers_usual_pause_is_no_shortage():
    # Both are out of stock from day 9 on. One sold every fourth day until then, and one every day.
    units = np.array([[1, 0, 0, 0] * 2 + [1] + [0] * 6, [1] * 9 + [0] * 6], float)
    out_of_stock = np.tile(np.arange(15) >= 9, (2, 1))

    slow, daily = selling.without_usual_pause(units, out_of_stock)

    assert np.flatnonzero(slow).tolist() == [12, 13, 14]
    assert np.flatnonzero(daily).tolist() == [9, 10, 11, 12, 13, 14]

"""Splits each series into a level, which the models follow, and the calendar's factors around it."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Bools, Floats, Record
from forecasting.auto import constants, patterns, returning, yearly
from forecasting.auto.cleaning import Cleaned, clean
from forecasting.auto.closures import coming_closures
from forecasting.auto.holiday_phases import ORDINARY, HolidayPhases, holiday_phases
from forecasting.averages import noise_of, rate_around, ratio
from forecasting.events import past_factors, weekdays
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.opening import closed_days
from forecasting.problem import Calendar
from forecasting.promotions import USUAL_HALF_LIFE, Effects, Offers


@dataclass(frozen=True, eq=False)
class Past(Record):
    """Series by past days. Expected sales on a day are the level times that day's exposure."""

    sales: Floats  # 0 wherever the exposure is 0
    exposure: Floats


@dataclass(frozen=True, eq=False)
class Coming(Record):
    """Series by coming days."""

    exposure: Floats  # were the shop open
    holidays: Floats  # the part of it that is due to them
    returning: Floats  # the sales of a product that comes back for its season
    new: Bools  # by series


@dataclass(frozen=True, eq=False)
class Days(Record):
    """The coming ones."""

    is_open: Bools
    in_holiday: Bools


def decompose(history: History, calendar: Calendar, horizon: int) -> tuple[Past, Coming, Days, Effects]:
    """The promotions' effects are those on the coming days."""
    hierarchy, n_days = history.hierarchy, history.n_days
    products, before, after = slice(hierarchy.n_upper, None), slice(n_days), slice(n_days, None)
    holidays = holiday_phases(history, calendar.country, n_days + horizon)
    closed, offers = closed_days(history), Offers(calendar.promotions, history, horizon)
    cleaned = clean(history, closed, past_factors(calendar, history), offers.past)
    exposure, holiday_factors = _calendar_factors(history, cleaned, holidays)
    learnable = cleaned.known & ~cleaned.in_event
    sales = cleaned.sales * learnable

    effects = offers.learn(exposure[products, before] * (learnable[products] | cleaned.promoted))
    if calendar.promotions:
        on_known_days = exposure[products, before] * effects.uplift[:, before] * learnable[products]
        rates = rate_around(sales[products], on_known_days, USUAL_HALF_LIFE)
        exposure *= _with_sums(hierarchy, effects.uplift, np.pad(rates, ((0, 0), (0, horizon)), mode="edge"))
        # A product's level leaves out its days on offer. A sum has hardly any others, so it keeps them.
        sums = slice(hierarchy.n_upper)
        sales[sums] = np.maximum(sales[sums] + cleaned.beyond_usual[sums] * learnable[sums], 0.0)

    comes_back = np.zeros((hierarchy.n_series, horizon))
    comes_back[products] = returning.returning_sales(cleaned.sales[products], cleaned.known[0], holidays)
    return (
        Past(sales, exposure[:, before] * learnable),
        Coming(exposure[:, after], holiday_factors[:, after], comes_back, cleaned.new),
        Days(~coming_closures(history, closed, holidays, horizon), holidays.phase[after] != ORDINARY),
        effects.on(after),
    )


def _calendar_factors(history: History, cleaned: Cleaned, holidays: HolidayPhases) -> tuple[Floats, Floats]:
    """Series by all days: the product of all the factors, and that of the holidays alone."""
    hierarchy, sales, n_days, n_all = history.hierarchy, cleaned.sales, history.n_days, len(holidays.phase)
    learnable = cleaned.known & ~cleaned.in_event
    ordinary = learnable & (holidays.phase[:n_days] == ORDINARY)
    weekday = weekdays(history.first_day, n_all)
    shows_weekdays = ordinary if ordinary[0].sum() >= 28 else learnable
    rhythm = patterns.weekday_factors(hierarchy, sales, shows_weekdays, weekday[:n_days])[:, weekday]
    rhythm *= patterns.month_factors(sales[0], rhythm[0, :n_days] * ordinary[0], history.first_day, n_all)
    past_rhythm = rhythm[:, :n_days]
    noise = noise_of(sales, past_rhythm * shows_weekdays)

    # The owner may have entered a holiday as an event. Its days then show what the next one will be like.
    as_holiday = cleaned.in_event[0] & (np.arange(n_days) < n_days - constants.EVENT_AS_HOLIDAY_DAYS)
    shows_holidays = learnable | (cleaned.known & as_holiday)
    uplift = patterns.holiday_factors(
        hierarchy, sales, past_rhythm * shows_holidays, ordinary, noise, holidays
    )
    return rhythm * uplift * yearly.yearly_factors(
        hierarchy, sales, past_rhythm * ordinary, noise, n_all
    ), uplift


def _with_sums(hierarchy: Hierarchy, uplift: Floats, rates: Floats) -> Floats:
    """Every series' uplift, from that of the products and their ordinary rates."""
    sums = slice(hierarchy.n_upper)
    together = ratio(hierarchy.aggregate(rates * uplift)[sums], hierarchy.aggregate(rates)[sums], 1.0)
    busy = (together != 1).mean(axis=1, keepdims=True) ** 2
    return np.vstack([together ** (1 - constants.PROMOTION_RIVALRY * busy), uplift])

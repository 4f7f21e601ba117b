"""An outlet's sales, catalogue and calendar as a problem for the forecasting package."""

from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import F

from forecasting import problem
from forecasting.discounts import discount_of
from forecasting.methods import can_handle
from funanmart.catalog.entries import in_force_at
from funanmart.catalog.models import Status
from funanmart.forecasts import overrides
from funanmart.forecasts.history import OutletHistory
from funanmart.forecasts.models import Event, ForecastSettings
from funanmart.wording import Message, UserError, gettext_noop

TOO_LARGE = gettext_noop(
    "The chosen method cannot handle this many products. Choose another in the settings."
)


class Inputs(NamedTuple):
    problem: problem.Problem
    # What the problem's promotions and overrides stand for, in their order.
    promotion_ids: list[int]
    override_groups: list[str]


def gather(sales: OutletHistory, settings: ForecastSettings) -> Inputs:
    outlet, horizon = sales.outlet, 7 * settings.horizon_weeks
    events = _events(sales)
    events += [
        problem.Event(first, last, 0.0)
        for first, last in outlet.closures.standing().values_list("first_day", "last_day")
    ]
    stopped = tuple(
        row for row, product in enumerate(sales.catalogue.products) if product.status == Status.DISCONTINUED
    )
    start = sales.history.next_day
    events.append(problem.Event(start, start + timedelta(days=horizon), 0.0, stopped))
    in_effect = tuple(event for event in events if event.products != ())
    promotions, own = _promotions(sales), _overrides(sales, set(stopped))
    calendar = problem.Calendar(
        outlet.shop.country,
        tuple(outlet.closed_weekdays),
        in_effect,
        tuple(promotions.values()),
        tuple(own.values()),
    )
    return Inputs(problem.Problem(sales.history, horizon, calendar), list(promotions), list(own))


def check_size(method: str, given: problem.Problem) -> None:
    """Call before any job runs the shop's own method."""
    if not can_handle(method, given.history.hierarchy):
        raise UserError(Message(TOO_LARGE))


def _events(sales: OutletHistory) -> list[problem.Event]:
    """Entries with the same name, days and uplift are one event, so a merge cannot make it count twice."""
    alike: dict[tuple[str, date, date, int], list[Event]] = defaultdict(list)
    for event in sales.outlet.shop.events.filter(in_force_at(sales.outlet)):
        alike[event.name.casefold(), event.first_day, event.last_day, event.uplift_percent].append(event)
    return [
        problem.Event(first_day, last_day, 1 + uplift_percent / 100, _rows(entries, sales))
        for (_, first_day, last_day, uplift_percent), entries in alike.items()
    ]


def _rows(entries: list[Event], sales: OutletHistory) -> tuple[int, ...] | None:
    """None for the whole shop."""
    if any(entry.product_id is None and entry.category_id is None for entry in entries):
        return None
    return sales.catalogue.under.together(entries)


def _promotions(sales: OutletHistory) -> dict[int, problem.Promotion]:
    """By id. Where they overlap the last one counts, so the narrower ones come later."""
    history, promotions = sales.history, {}
    listed = sales.outlet.shop.promotions.listed().filter(
        in_force_at(sales.outlet), last_day__gte=history.first_day
    )
    listed = listed.order_by(F("outlet").asc(nulls_first=True), "pk")
    stored = listed.values_list("pk", "product", "category", "first_day", "last_day", "name", "price")
    for pk, product, category, first_day, last_day, kind, price in stored:
        if rows := sales.catalogue.under.rows(product, category):
            first = (first_day - history.first_day).days
            discount = discount_of(
                sales.prices[rows[0]], first, float(price or 0) / sales.catalogue.under.factor(product)
            )
            promotions[pk] = problem.Promotion(first_day, last_day, rows, kind, discount)
    return dict(sorted(promotions.items(), key=lambda item: -len(item[1].products)))


def _overrides(sales: OutletHistory, stopped: set[int]) -> dict[str, problem.Override]:
    """By group, newest first. Products that are no longer sold get no part of a figure."""
    figures = {}
    for entries in overrides.grouped(
        sales.outlet.overrides.filter(last_day__gte=sales.history.next_day).order_by("-pk")
    ):
        own = entries[0]
        if rows := tuple(row for row in sales.catalogue.under.together(entries) if row not in stopped):
            units = own.units * overrides.factor(entries)
            figures[str(own.group)] = problem.Override(own.first_day, own.last_day, rows, units)
    return figures

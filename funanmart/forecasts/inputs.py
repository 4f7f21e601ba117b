"""A shop's sales, catalogue and calendar as a problem for the forecasting package."""

from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

from forecasting import problem
from forecasting.discounts import discount_of
from forecasting.methods import can_handle
from funanmart.catalog.models import Status
from funanmart.forecasts import overrides
from funanmart.forecasts.history import ShopHistory
from funanmart.forecasts.models import Event, ForecastSettings
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

TOO_LARGE = gettext_noop(
    "The chosen method cannot handle this many products. Choose another in the settings."
)


class Inputs(NamedTuple):
    problem: problem.Problem
    # What the problem's promotions and overrides stand for, in their order.
    promotion_ids: list[int]
    override_groups: list[str]


def build_problem(shop: Shop, sales: ShopHistory, settings: ForecastSettings) -> problem.Problem:
    return gather(shop, sales, settings).problem


def gather(shop: Shop, sales: ShopHistory, settings: ForecastSettings) -> Inputs:
    horizon = 7 * settings.horizon_weeks
    events = _events(shop, sales)
    events += [
        problem.Event(first, last, 0.0) for first, last in shop.closures.values_list("first_day", "last_day")
    ]
    stopped = tuple(
        row for row, product in enumerate(sales.products) if product.status == Status.DISCONTINUED
    )
    start = sales.history.next_day
    events.append(problem.Event(start, start + timedelta(days=horizon), 0.0, stopped))
    in_effect = tuple(event for event in events if event.products != ())
    promotions, own = _promotions(shop, sales), _overrides(shop, sales, set(stopped))
    calendar = problem.Calendar(
        shop.country,
        tuple(shop.outlet.closed_weekdays),
        in_effect,
        tuple(promotions.values()),
        tuple(own.values()),
    )
    return Inputs(problem.Problem(sales.history, horizon, calendar), list(promotions), list(own))


def check_size(method: str, given: problem.Problem) -> None:
    """Call before any job runs the shop's own method."""
    if not can_handle(method, given.history.hierarchy):
        raise UserError(Message(TOO_LARGE))


def _events(shop: Shop, sales: ShopHistory) -> list[problem.Event]:
    """Entries with the same name, days and uplift are one event, so a merge cannot make it count twice."""
    alike: dict[tuple[str, date, date, int], list[Event]] = defaultdict(list)
    for event in shop.events.all():
        alike[event.name.casefold(), event.first_day, event.last_day, event.uplift_percent].append(event)
    return [
        problem.Event(first_day, last_day, 1 + uplift_percent / 100, _rows(entries, sales))
        for (_, first_day, last_day, uplift_percent), entries in alike.items()
    ]


def _rows(entries: list[Event], sales: ShopHistory) -> tuple[int, ...] | None:
    """None for the whole shop."""
    if any(entry.product_id is None and entry.category_id is None for entry in entries):
        return None
    return sales.under.together(entries)


def _promotions(shop: Shop, sales: ShopHistory) -> dict[int, problem.Promotion]:
    """By id. Where they overlap the last one counts, so a product's own come after its category's."""
    history, promotions = sales.history, {}
    listed = shop.promotions.listed().filter(last_day__gte=history.first_day).order_by("pk")
    stored = listed.values_list("pk", "product", "category", "first_day", "last_day", "name", "price")
    for pk, product, category, first_day, last_day, kind, price in stored:
        if rows := sales.under.rows(product, category):
            first = (first_day - history.first_day).days
            discount = discount_of(
                sales.prices[rows[0]], first, float(price or 0) / sales.under.factor(product)
            )
            promotions[pk] = problem.Promotion(first_day, last_day, rows, kind, discount)
    return dict(sorted(promotions.items(), key=lambda item: -len(item[1].products)))


def _overrides(shop: Shop, sales: ShopHistory, stopped: set[int]) -> dict[str, problem.Override]:
    """By group, newest first. Products that are no longer sold get no part of a figure."""
    figures = {}
    for entries in overrides.grouped(
        shop.overrides.filter(last_day__gte=sales.history.next_day).order_by("-pk")
    ):
        own = entries[0]
        if rows := tuple(row for row in sales.under.together(entries) if row not in stopped):
            units = own.units * overrides.factor(entries)
            figures[str(own.group)] = problem.Override(own.first_day, own.last_day, rows, units)
    return figures

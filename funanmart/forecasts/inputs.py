"""A shop's sales, catalogue and calendar as a problem for the forecasting package."""

from collections import defaultdict
from datetime import date, timedelta

from forecasting import problem
from forecasting.methods import can_handle
from funanmart.catalog.models import Status
from funanmart.forecasts.history import ShopHistory
from funanmart.forecasts.models import Event, ForecastSettings
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

TOO_LARGE = gettext_noop(
    "The chosen method cannot handle this many products. Choose another in the settings."
)


def build_problem(shop: Shop, sales: ShopHistory, settings: ForecastSettings) -> problem.Problem:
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
    calendar = problem.Calendar(shop.country, tuple(shop.outlet.closed_weekdays), in_effect)
    return problem.Problem(sales.history, horizon, calendar)


def check_size(method: str, given: problem.Problem) -> None:
    """Call before any job runs the shop's own method."""
    if not can_handle(method, given.history.hierarchy):
        raise UserError(Message(TOO_LARGE))


def _events(shop: Shop, sales: ShopHistory) -> list[problem.Event]:
    """Entries with the same name, days and uplift are one event, so a merge cannot make it count twice."""
    alike: dict[tuple[str, date, date, int], list[Event]] = defaultdict(list)
    for event in shop.events.select_related("product"):
        alike[event.name.casefold(), event.first_day, event.last_day, event.uplift_percent].append(event)
    return [
        problem.Event(first_day, last_day, 1 + uplift_percent / 100, _rows(entries, sales))
        for (_, first_day, last_day, uplift_percent), entries in alike.items()
    ]


def _rows(entries: list[Event], sales: ShopHistory) -> tuple[int, ...] | None:
    """None for the whole shop."""
    products, categories = set(), set()
    for event in entries:
        if event.product:
            products.add(event.product.kept_id)
        elif event.category_id:
            categories.update(sales.tree.branch(event.category_id))
        else:
            return None
    return tuple(
        row
        for row, product in enumerate(sales.products)
        if product.pk in products or product.category_id in categories
    )

"""A shop's sales, catalogue and calendar as a problem for the forecasting package."""

from datetime import timedelta

from forecasting import problem
from funanmart.catalog.models import Status
from funanmart.forecasts.models import Event, ForecastSettings
from funanmart.sales.history import ShopHistory
from funanmart.shops.models import Shop


def build(shop: Shop, sales: ShopHistory, settings: ForecastSettings) -> problem.Problem:
    horizon = 7 * settings.horizon_weeks
    events = [_event(event, sales) for event in shop.events.all()]
    stopped = tuple(
        row for row, product in enumerate(sales.products) if product.status == Status.DISCONTINUED
    )
    start = sales.history.next_day
    events.append(problem.Event(start, start + timedelta(days=horizon), 0.0, stopped))
    in_effect = tuple(event for event in events if event.products != ())
    calendar = problem.Calendar(shop.country, tuple(settings.closed_weekdays), in_effect)
    return problem.Problem(sales.history, horizon, calendar)


def _event(event: Event, sales: ShopHistory) -> problem.Event:
    rows = None
    if event.product_id:
        rows = tuple(row for row, product in enumerate(sales.products) if product.pk == event.product_id)
    elif event.category_id:
        branch = set(sales.tree.branch(event.category_id))
        rows = tuple(row for row, product in enumerate(sales.products) if product.category_id in branch)
    return problem.Event(event.first_day, event.last_day, 1 + event.uplift_percent / 100, rows)

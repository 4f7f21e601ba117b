"""A shop's catalogue in plain values."""

from datetime import timedelta

from funanmart.catalog.tree import Tree
from funanmart.forecasts import history, inputs
from funanmart.forecasts.models import ForecastSettings
from tests.support.shops import STEADY, import_lines, steady_lines


def category_ids(shop):
    return {name: pk for pk, name in Tree(shop).choices()}


def places(shop):
    """Each product's category, by its code."""
    tree = Tree(shop)
    return {product.code: tree.full_name(product.category_id) for product in shop.products.all()}


def upload_next_week(shop, *new_products):
    last_day = shop.today() - timedelta(days=1)
    return import_lines(shop, steady_lines(last_day, days=7, products=[*STEADY, *new_products]))


def add_event(shop, name="Promo", **subject):
    today = shop.today()
    return shop.events.create(name=name, first_day=today, last_day=today, uplift_percent=50, **subject)


def event_reach(shop):
    """For each event that the forecast gets, the codes that it applies to."""
    sales = history.load(shop.outlet)
    events = inputs.gather(sales, ForecastSettings.for_shop(shop)).problem.calendar.events
    return [sorted(sales.catalogue.products[row].code for row in event.products) for event in events]

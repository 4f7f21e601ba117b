"""A shop whose suggestions can be worked out on paper, and short ways to act in it."""

from datetime import date, timedelta
from functools import cache

import numpy as np

from forecasting import pipeline
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.methods import AVERAGE, METHODS
from forecasting.problem import Problem
from funanmart.forecasts.models import ForecastSettings
from funanmart.forecasts.storage import current_run
from funanmart.purchasing import deliveries, drafts, orders, terms
from funanmart.purchasing.models import OrderSettings
from funanmart.restock import counting, suggestion_rows
from funanmart.restock.plan import Plan
from tests.support.reuse import built_once
from tests.support.shops import STEADY, import_lines, steady_lines


def day(shop, offset):
    return shop.today() + timedelta(days=offset)


def certain_shop(shop, last_sale=-1, products=STEADY, days=42):
    """Rice sells 10 a day, oil 4 and tea 2, without any doubt. An order has to last 3 + 7 days."""
    _fill_without_doubt(shop, last_sale, products, days)
    return shop


@built_once
def _fill_without_doubt(shop, last_sale, products, days):
    ForecastSettings.objects.update_or_create(shop=shop, defaults={"method": AVERAGE})
    OrderSettings.objects.update_or_create(shop=shop, defaults={"service_percent": 50})
    import_lines(shop, steady_lines(day(shop, last_sale), days, products), forecast=True)
    series = current_run(shop).series
    series.update(spread=bytes(len(series.first().spread)))
    terms.change(shop, {pk: {"pack_size": 1} for pk in shop.products.values_list("pk", flat=True)})


def product(shop, code="B01"):
    return shop.products.get(code=code)


def count(shop, quantity, code="B01", on=0):
    counting.record(shop.outlet, {product(shop, code).pk: quantity}, day(shop, on))


def set_terms(shop, code="B01", **values):
    terms.change(shop, {product(shop, code).pk: values})


def plan(shop, code="B01"):
    return Plan(shop.outlet, current_run(shop), [product(shop, code).pk])


def line(shop, code="B01"):
    return suggestion_rows.build(plan(shop, code), [0])[0]


def sent_order(shop, quantity, code="B01", supplier=None):
    order = drafts.start(shop.outlet, supplier)
    drafts.set_quantity(order, product(shop, code), quantity)
    orders.send(order)
    order.refresh_from_db()
    return order


def deliver(shop, quantity, code="B01", on=0):
    deliveries.receive(sent_order(shop, quantity, code), day(shop, on))


def merge(shop, code, into, factor):
    shop.products.filter(code=code).update(merged_into=product(shop, into), merge_factor=factor)


@cache
def noisy_spread():
    """Of one product that sells by the piece, about ten a day."""
    units = np.random.default_rng(0).poisson(10, (1, 112))
    history = History.of(date(2026, 1, 5), Hierarchy.from_paths([("All",)])[0], units)
    return pipeline.forecast(METHODS[AVERAGE], Problem(history, 7)).spread[-1:]

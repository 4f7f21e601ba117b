"""Writing runs, and reading their arrays back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecasting.arrays import Floats
from forecasting.ordering import selling
from forecasting.problem import Forecast, Problem
from forecasting.uncertainty import FIRST_DOUBT
from funanmart import category_paths, database
from funanmart.forecasts.history import ShopHistory
from funanmart.forecasts.models import Level, Run, Series
from funanmart.sales.prices import selling_prices
from funanmart.shops.models import Shop

# The stored format: little-endian, whatever the machine. History is only drawn, so it can be coarser.
FORECAST, SOLD = np.dtype("<f8"), np.dtype("<f4")
SOLD_DAYS = 53 * 7
KEPT_RUNS = 10
BATCH_SIZE = 500

Label = tuple[int, str, str]  # a series' subject id, code and name


@dataclass(frozen=True, eq=False)
class ProductForecasts:
    """Rows in the order asked for. A product that is newer than the run has zeros, and is not `known`."""

    daily: Floats
    spread: Floats
    known: np.ndarray[Any, np.dtype[np.bool_]]
    days_on_sale: Floats
    days_quiet: Floats
    sold_in_a_year: Floats
    price: Floats


def labels_of(shop: Shop, sales: ShopHistory) -> list[Label]:
    tree = sales.tree
    return [
        (shop.pk, "", shop.name),
        *((pk, category_paths.join(tree.names_down_to(pk)), tree.names[pk]) for pk in sales.category_ids),
        *((product.pk, product.code, product.name) for product in sales.products),
    ]


def build_series(shop: Shop, problem: Problem, forecast: Forecast, labels: Sequence[Label]) -> list[Series]:
    hierarchy = problem.history.hierarchy
    daily = hierarchy.aggregate(forecast.products).astype(FORECAST)
    sold = hierarchy.aggregate(problem.history.units[:, -SOLD_DAYS:]).astype(SOLD)
    fallbacks = set(forecast.fallbacks)
    series = [
        Series(
            number=number,
            parent=int(hierarchy.parents[number]),
            level=str(hierarchy.levels[number]),
            subject_id=subject_id,
            code=code,
            name=name,
            fell_back=number in fallbacks,
            expected=float(daily[number].sum()),
            spread=forecast.spread[number].astype(FORECAST).tobytes(),
            daily=daily[number].tobytes(),
            sold=sold[number].tobytes(),
        )
        for number, (subject_id, code, name) in enumerate(labels)
    ]
    products, history = series[hierarchy.n_upper :], problem.history
    prices = selling_prices(shop, [one.subject_id for one in products], np.full(len(products), np.nan))
    days_quiet, in_a_year = selling.days_quiet(history), selling.sold_in_a_year(history)
    # The owner's own figure outweighs what the past says about a product that is slow or has gone quiet.
    set_by_owner = [row for override in problem.calendar.overrides for row in override.products]
    expected = forecast.products[set_by_owner].sum(axis=1)
    in_a_year[set_by_owner] = np.maximum(in_a_year[set_by_owner], expected)
    days_quiet[set_by_owner] = np.where(expected > 0, np.nan, days_quiet[set_by_owner])
    facts = selling.days_on_sale(history), days_quiet, in_a_year, prices
    for one, *own in zip(products, *facts, strict=True):
        one.days_on_sale, one.days_quiet, one.sold_in_a_year, one.price = map(database.known, own)
    return series


def save_run(shop: Shop, problem: Problem, series: list[Series], **facts: Any) -> Run:
    history = problem.history
    missing = history.days[-SOLD_DAYS:][history.missing[-SOLD_DAYS:]]
    run = Run.objects.create(
        shop=shop,
        first_day=history.next_day,
        horizon=problem.horizon,
        missing_days=[day.date().isoformat() for day in missing],
        fallbacks=sum(one.fell_back for one in series),
        **facts,
    )
    for one in series:
        one.run = run
    database.insert(series)
    return run


def prune(shop: Shop) -> None:
    Run.objects.filter(pk__in=list(shop.runs.values_list("pk", flat=True)[KEPT_RUNS:])).delete()


def current_run(shop: Shop) -> Run | None:
    return shop.runs.first()


def values(packed: bytes | memoryview) -> Floats:
    """A series' `daily` or `spread`."""
    return np.frombuffer(packed, FORECAST)


def stacked(packed: Iterable[bytes | memoryview]) -> Floats:
    """The same field of one or more series, as rows."""
    rows = list(packed)
    return values(b"".join(rows)).reshape(len(rows), -1)


def sold(series: Series) -> Floats:
    return np.frombuffer(series.sold, SOLD).astype(np.float64).round(3)


def product_forecasts(run: Run, product_ids: Sequence[int]) -> ProductForecasts:
    series = run.series.filter(level=Level.PRODUCT)
    if len(product_ids) <= BATCH_SIZE:
        series = series.filter(subject_id__in=product_ids)
    fields = ("daily", "spread", "days_on_sale", "days_quiet", "sold_in_a_year", "price")
    stored = {row[0]: row for row in database.raw_rows(series, "subject_id", *fields)}
    known = np.array([pk in stored for pk in product_ids], dtype=bool)
    # The shop's spread serves a forecast of zero, without its doubt, which is in units.
    shops = values(run.series.values_list("spread", flat=True).get(level=Level.TOTAL))
    spread = (shops * (np.arange(len(shops)) < FIRST_DOUBT)).astype(FORECAST).tobytes()
    blank = (0, bytes(run.horizon * FORECAST.itemsize), spread, None, None, None, None)
    _, daily, spreads, *facts = zip(*([stored.get(pk, blank) for pk in product_ids] or [blank]), strict=True)
    size = len(product_ids)
    return ProductForecasts(
        stacked(daily)[:size], stacked(spreads)[:size], known, *np.array(facts, float)[:, :size]
    )

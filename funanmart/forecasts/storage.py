"""Writing runs, and reading their arrays back."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from forecasting.arrays import Bools, Floats, Record
from forecasting.hierarchy import Hierarchy
from forecasting.ordering import selling
from forecasting.problem import Forecast, Problem
from forecasting.uncertainty import FIRST_DOUBT
from funanmart import category_paths, database
from funanmart.forecasts import special_days
from funanmart.forecasts.history import Catalogue
from funanmart.forecasts.models import Level, Run, Series
from funanmart.sales.prices import selling_prices
from funanmart.shops.models import Outlet, Place, Shop, shop_of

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


@dataclass(frozen=True, eq=False)
class Past(Record):
    """What a run keeps of the sales that it was made from."""

    sold: NDArray[np.float32]  # series by the last days
    missing: Bools  # by those days
    facts: Floats  # products by the last four fields of a Series

    @staticmethod
    def of(place: Place, product_ids: list[int], problem: Problem, forecast: Forecast) -> "Past":
        history = problem.history
        prices = selling_prices(place, product_ids, np.full(len(product_ids), np.nan))
        days_quiet, in_a_year = selling.days_quiet(history), selling.sold_in_a_year(history)
        # The owner's own figure outweighs what the past says about a product that is slow or has gone quiet.
        set_by_owner = [row for override in problem.calendar.overrides for row in override.products]
        expected = forecast.products[set_by_owner].sum(axis=1)
        in_a_year[set_by_owner] = np.maximum(in_a_year[set_by_owner], expected)
        days_quiet[set_by_owner] = np.where(expected > 0, np.nan, days_quiet[set_by_owner])
        return Past(
            history.hierarchy.aggregate(history.units[:, -SOLD_DAYS:]).astype(SOLD),
            history.missing[-SOLD_DAYS:],
            np.column_stack([selling.days_on_sale(history), days_quiet, in_a_year, prices]),
        )


def labels_of(shop: Shop, catalogue: Catalogue) -> list[Label]:
    tree = catalogue.tree
    return [
        (shop.pk, "", shop.name),
        *((pk, category_paths.join(tree.names_down_to(pk)), tree.names[pk]) for pk in catalogue.category_ids),
        *((product.pk, product.code, product.name) for product in catalogue.products),
    ]


def build_series(
    hierarchy: Hierarchy, forecast: Forecast, past: Past, labels: Sequence[Label]
) -> list[Series]:
    daily, fallbacks = hierarchy.aggregate(forecast.products).astype(FORECAST), set(forecast.fallbacks)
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
            sold=past.sold[number].tobytes(),
        )
        for number, (subject_id, code, name) in enumerate(labels)
    ]
    for one, own in zip(series[hierarchy.n_upper :], past.facts, strict=True):
        one.days_on_sale, one.days_quiet, one.sold_in_a_year, one.price = map(database.known, own)
    return series


def run_facts(place: Place, forecast: Forecast, past: Past) -> dict[str, Any]:
    """The fields of a Run that describe its forecast, as JSON can hold them."""
    days_back = (len(past.missing) - np.flatnonzero(past.missing)).tolist()
    settings: dict[str, Any] = {
        "country": shop_of(place).country,
        "events": special_days.events_as_stored(place),
    }
    if isinstance(place, Outlet):
        settings["closed_weekdays"] = place.closed_weekdays
    if forecast.solver_failed:
        settings["solver_failed"] = True
    facts = {
        "outlet_id": place.pk if isinstance(place, Outlet) else None,
        "first_day": forecast.first_day,
        "horizon": forecast.products.shape[1],
        "missing_days": [forecast.first_day - timedelta(days=back) for back in days_back],
        "fallbacks": len(set(forecast.fallbacks)),
        "settings": settings,
    }
    return json.loads(json.dumps(facts, default=str))


def save_series(run_id: int, series: list[Series]) -> None:
    for one in series:
        one.run_id = run_id
    database.insert(series)


def prune(shop: Shop, outlet_id: int | None, room: int = 0) -> None:
    """An outlet's older runs, or with None those of all outlets together. It leaves `room` for new ones."""
    own = shop.runs.filter(outlet=outlet_id, is_ready=True)
    Run.objects.filter(pk__in=list(own.values_list("pk", flat=True)[KEPT_RUNS - room :])).delete()


def runs_of(place: Place) -> QuerySet[Run]:
    """Newest first. A shop in which only one outlet sells has that outlet's."""
    ready = place.runs.filter(is_ready=True)
    if isinstance(place, Outlet) or (newest := ready.first()) is None:
        return ready
    return ready.filter(outlet=newest.outlet_id)


def current_run(place: Place) -> Run | None:
    return place.runs.filter(is_ready=True).first()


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

"""The forecast job of a shop with several outlets, in two rounds that workers share.

In the first round each part loads and forecasts one outlet, or the business as a whole. One step reconciles
them. In the second round each part writes one run, and a last step makes them all current at once.
"""

import json
import math
from collections import defaultdict
from datetime import date
from statistics import fmean
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from numpy.typing import NDArray

from forecasting import outlets
from forecasting.arrays import Arrays
from forecasting.fallbacks import solver_failures
from forecasting.hierarchy import Hierarchy
from forecasting.methods import METHODS
from forecasting.outlets import BusinessBase, OutletBase
from forecasting.outlets.business import Business
from forecasting.problem import Forecast, Problem
from funanmart.forecasts import history, inputs, overrides, storage
from funanmart.forecasts.history import Catalogue
from funanmart.forecasts.models import ForecastSettings, Series
from funanmart.jobs import queue
from funanmart.jobs.changes import POSITIONS_JOB, request_forecast
from funanmart.jobs.packing import as_array, pack, unpack
from funanmart.jobs.work import PARTS_FROM, Work
from funanmart.promotions import saving
from funanmart.sales import ledger
from funanmart.sales.models import SalesDay
from funanmart.shops.models import Outlet, Place, Shop
from funanmart.wording import Message, gettext_noop

FORECASTING, STORING = "forecasting", "storing"
ALL_OUTLETS = 0  # in place of an outlet's id
RECONCILED_AT, STORED_AT = 0.7, 0.95  # on the progress bar

LEARNING = Message(gettext_noop("Learning how each product sells"))
ADDING_UP = Message(gettext_noop("Making the numbers add up"))
SAVING = Message(gettext_noop("Saving"))


def with_sales(shop: Shop) -> QuerySet[Outlet]:
    return shop.outlets.filter(Exists(SalesDay.objects.filter(outlet=OuterRef("pk"))))


def start(work: Work, selling: list[Outlet], settings: ForecastSettings) -> None:
    period, ids = ledger.period(work.shop), [outlet.pk for outlet in selling]
    work.payload.update(
        round=FORECASTING,
        shop=work.shop.pk,
        outlets=ids,
        last_day=str(period[1] if period else work.shop.today()),
        horizon_weeks=settings.horizon_weeks,
    )
    # The business goes first, since it loads every outlet and so takes longest.
    work.split(
        {}, [{"outlet": np.array(pk)} for pk in (ALL_OUTLETS, *ids)], LEARNING, (PARTS_FROM, RECONCILED_AT)
    )


def run_part(payload: dict[str, Any], batch: Arrays) -> Arrays:
    shop = Shop.objects.get(pk=payload["shop"])
    return (
        _forecast(shop, payload, int(batch["outlet"]))
        if payload["round"] == FORECASTING
        else _store(shop, batch)
    )


def finish(work: Work, kept: Arrays, results: list[Arrays]) -> None:
    if work.payload["round"] == FORECASTING:
        _reconcile(work, results)
    else:
        _publish(work, _from_json(kept["notes"]))


def start_again(work: Work) -> None:
    with work.completing():
        request_forecast(work.shop)


def drop_unused(shop: Shop, outlet_ids: list[int]) -> None:
    """Runs that a failed job left half written, and those of outlets that have no sales any more."""
    is_used = Q(outlet__in=outlet_ids) | Q(outlet=None) if len(outlet_ids) > 1 else Q(outlet__in=outlet_ids)
    shop.runs.exclude(is_used & Q(is_ready=True)).delete()


def _forecast(shop: Shop, payload: dict[str, Any], outlet_id: int) -> Arrays:
    catalogue, method = Catalogue.load(shop), METHODS[payload["method"]]
    last_day = date.fromisoformat(payload["last_day"])
    settings = ForecastSettings(horizon_weeks=payload["horizon_weeks"])
    selling = shop.outlets.in_bulk(payload["outlets"])
    if not catalogue.products or len(selling) < len(payload["outlets"]):
        return {}

    def gather(outlet: Outlet) -> tuple[inputs.Inputs, bool]:
        given = inputs.gather(history.load_until(outlet, catalogue, last_day), settings)
        inputs.check_size(payload["method"], given.problem)
        return given, not (outlet.is_closed or outlets.is_silent(given.problem.history))

    place: Place = selling.get(outlet_id, shop)
    base: OutletBase | BusinessBase
    notes: dict[str, Any] = {}
    if isinstance(place, Outlet):
        (problem, promotion_ids, override_groups), is_trading = gather(place)
        forecast, base = outlets.forecast_outlet(method, problem, is_trading)
        notes["uplifts"] = list(zip(promotion_ids, forecast.uplifts, strict=True))
        notes["figures"] = dict(zip(override_groups, forecast.overridden, strict=True))
    else:
        first_day = history.first_day_of(shop, last_day)
        business = Business(catalogue.hierarchy, first_day, (last_day - first_day).days + 1)
        for outlet in selling.values():
            given, is_trading = gather(outlet)
            business.add(given.problem, is_trading)
        forecast, base = outlets.forecast_business(method, business, 7 * settings.horizon_weeks, shop.country)
        problem = Problem(business.as_sold, 7 * settings.horizon_weeks)

    past = storage.Past.of(place, catalogue.product_ids, problem, forecast)
    notes |= {"run": storage.run_facts(place, forecast, past), "fallbacks": forecast.fallbacks}
    return {
        **base.to_arrays(),
        "spread": forecast.spread,
        "past": as_array(pack(past.to_arrays())),
        "notes": _as_json(notes),
        "labels": _as_json(storage.labels_of(shop, catalogue)),
        "category_parents": catalogue.hierarchy.category_parents,
        "product_categories": catalogue.hierarchy.product_categories,
    }


def _reconcile(work: Work, results: list[Arrays]) -> None:
    whole, *each = results
    shared = ("labels", "category_parents", "product_categories")
    if not all(results) or not all(np.array_equal(own[name], whole[name]) for own in each for name in shared):
        start_again(work)  # the catalogue or the outlets changed between two parts
        return
    work.report(RECONCILED_AT, ADDING_UP)
    method, bases = METHODS[work.payload["method"]], [OutletBase.from_arrays(own) for own in each]
    with solver_failures() as failures:
        cells = outlets.reconcile(method, _tree(whole), bases, BusinessBase.from_arrays(whole))
    whole["spread"] = outlets.business_spread(whole["spread"], [own["spread"] for own in each])

    batches, notes = [], []
    for result, products in zip([*each, whole], [*cells, cells.sum(axis=0)], strict=True):
        own = _from_json(result["notes"])
        if failures:
            own["run"]["settings"]["solver_failed"] = True
        facts = {name: work.payload[name] for name in ("method", "data_version")} | own["run"]
        own["run_id"] = work.shop.runs.create(is_ready=False, **facts).pk
        notes.append(own)
        handed_on = {name: result[name] for name in (*shared, "spread", "past")}
        batches.append({**handed_on, "products": products, "notes": _as_json(own)})
    work.payload["round"] = STORING
    work.split({"notes": _as_json(notes)}, batches, SAVING, (RECONCILED_AT, STORED_AT))


def _store(shop: Shop, batch: Arrays) -> Arrays:
    """Without the shop's lock, so that workers write side by side. Nobody reads the run yet."""
    notes, past = _from_json(batch["notes"]), storage.Past.from_arrays(unpack(batch["past"].tobytes()))
    first_day = date.fromisoformat(notes["run"]["first_day"])
    forecast = Forecast(first_day, batch["products"], batch["spread"], tuple(notes["fallbacks"]))
    series = storage.build_series(_tree(batch), forecast, past, _from_json(batch["labels"]))
    with transaction.atomic():
        if shop.runs.filter(pk=notes["run_id"], is_ready=False).update(is_ready=False):
            Series.objects.filter(run=notes["run_id"]).delete()  # a part may run twice
            storage.save_series(notes["run_id"], series)
    storage.prune(shop, notes["run"]["outlet_id"], room=1)
    return {}


def _publish(work: Work, notes: list[dict[str, Any]]) -> None:
    shop, uplifts = work.shop, defaultdict(list)
    for own in notes:
        for pk, uplift in own.get("uplifts", []):
            if not math.isnan(uplift):
                uplifts[pk].append(uplift)
    with work.completing():
        shop.runs.filter(pk__in=[own["run_id"] for own in notes]).update(is_ready=True)
        drop_unused(shop, work.payload["outlets"])
        saving.record_uplifts(shop, {pk: fmean(by_outlet) for pk, by_outlet in uplifts.items()})
        for own in notes:
            overrides.record_models(shop, own.get("figures", {}), date.fromisoformat(own["run"]["first_day"]))
        queue.enqueue_once(shop, POSITIONS_JOB)


def _tree(arrays: Arrays) -> Hierarchy:
    return Hierarchy(arrays["category_parents"], arrays["product_categories"])


def _as_json(value: object) -> NDArray[np.uint8]:
    return as_array(json.dumps(value).encode())


def _from_json(content: NDArray[np.uint8]) -> Any:
    return json.loads(content.tobytes())

"""The background job that makes a run. `outlet_runs.py` has its steps for a shop with several outlets."""

import json
from typing import Any

from forecasting import pipeline
from forecasting.arrays import Arrays
from forecasting.methods import METHODS
from forecasting.problem import Problem
from funanmart.catalog.models import Product
from funanmart.forecasts import history, inputs, outlet_runs, overrides, storage
from funanmart.forecasts.models import ForecastSettings
from funanmart.jobs.changes import FORECAST_JOB
from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.packing import as_array
from funanmart.jobs.work import PARTS_FROM, PARTS_TO, Work
from funanmart.promotions import saving
from funanmart.shops.models import Shop
from funanmart.wording import Message, gettext_noop


@register
class MakeForecast(JobKind):
    name = FORECAST_JOB
    label = Message(gettext_noop("Updating the forecast"))

    def has_work(self, shop: Shop) -> bool:
        """Without sales there is nothing to forecast, but there may be an old run to remove."""
        return shop.sales_days.exists() or shop.runs.exists()

    def start(self, work: Work) -> None:
        work.report(0.02, Message(gettext_noop("Collecting your sales")))
        # The version is read before the data, so a change in between makes this run out of date.
        shop = Shop.objects.get(pk=work.shop.pk)
        settings, selling = ForecastSettings.for_shop(shop), list(outlet_runs.with_sales(shop))
        work.payload.update(method=settings.method, data_version=shop.data_version, round=None)
        if len(selling) > 1 and Product.objects.filter(shop=shop).counted().exists():
            outlet_runs.start(work, selling, settings)
            return
        sales = history.load(selling[0]) if selling else None
        if sales is None:
            with work.completing():
                shop.runs.all().delete()
            return

        problem, promotion_ids, override_groups = inputs.gather(sales, settings)
        inputs.check_size(settings.method, problem)
        snapshot = [sales.outlet.pk, storage.labels_of(shop, sales.catalogue), promotion_ids, override_groups]
        kept = {**problem.to_arrays(), "outlet_snapshot": as_array(json.dumps(snapshot).encode())}
        batches = pipeline.split(METHODS[settings.method], problem)
        if len(batches) > 1:
            work.split(kept, batches, outlet_runs.LEARNING)
        else:  # with nothing to share, the way through the database would only take time
            work.report(PARTS_FROM, outlet_runs.LEARNING)
            self.finish(work, kept, [self.run_part(work.payload, batch) for batch in batches])

    def run_part(self, payload: dict[str, Any], batch: Arrays) -> Arrays:
        if payload.get("round"):
            return outlet_runs.run_part(payload, batch)
        return METHODS[payload["method"]].fit(batch)

    def finish(self, work: Work, kept: Arrays, results: list[Arrays]) -> None:
        if work.payload.get("round"):
            outlet_runs.finish(work, kept, results)
            return
        if "outlet_snapshot" not in kept:  # an earlier release began it
            outlet_runs.start_again(work)
            return
        work.report(PARTS_TO, outlet_runs.ADDING_UP)
        shop, method, version = work.shop, work.payload["method"], work.payload["data_version"]
        problem = Problem.from_arrays(kept)
        outlet_id, labels, promotion_ids, override_groups = json.loads(kept["outlet_snapshot"].tobytes())
        outlet, hierarchy = shop.outlets.get(pk=outlet_id), problem.history.hierarchy
        forecast = pipeline.finish(METHODS[method], problem, results)
        past = storage.Past.of(outlet, [pk for pk, *_ in labels[hierarchy.n_upper :]], problem, forecast)
        series = storage.build_series(hierarchy, forecast, past, labels)
        facts = storage.run_facts(outlet, forecast, past)

        work.report(0.95, outlet_runs.SAVING)
        with work.completing():
            storage.save_series(shop.runs.create(method=method, data_version=version, **facts).pk, series)
            saving.record_uplifts(shop, dict(zip(promotion_ids, forecast.uplifts, strict=True)))
            figures = dict(zip(override_groups, forecast.overridden, strict=True))
            overrides.record_models(shop, figures, forecast.first_day)
            outlet_runs.drop_unused(shop, [outlet_id])
        storage.prune(shop, outlet_id)

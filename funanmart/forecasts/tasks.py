"""The background job that makes a run."""

import json
from typing import Any

import numpy as np

from forecasting import pipeline
from forecasting.arrays import Arrays
from forecasting.methods import METHODS
from forecasting.problem import Problem
from funanmart.forecasts import history, inputs, overrides, special_days, storage
from funanmart.forecasts.models import ForecastSettings
from funanmart.jobs.changes import FORECAST_JOB
from funanmart.jobs.kinds import JobKind, register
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
        sales = history.load(shop)
        if sales is None:
            with work.completing():
                shop.runs.all().delete()
            return
        settings = ForecastSettings.for_shop(shop)
        problem, promotion_ids, override_groups = inputs.gather(shop, sales, settings)
        inputs.check_size(settings.method, problem)
        used = {
            "country": shop.country,
            "closed_weekdays": shop.outlet.closed_weekdays,
            "events": special_days.events_as_stored(shop),
        }
        snapshot = json.dumps(
            [storage.labels_of(shop, sales), used, promotion_ids, override_groups], default=str
        ).encode()
        kept = {**problem.to_arrays(), "snapshot": np.frombuffer(snapshot, np.uint8)}
        batches = pipeline.split(METHODS[settings.method], problem)
        stage = Message(gettext_noop("Learning how each product sells"))
        work.payload.update(method=settings.method, data_version=shop.data_version)
        if len(batches) > 1:
            work.split(kept, batches, stage)
        else:  # with nothing to share, the way through the database would only take time
            work.report(PARTS_FROM, stage)
            self.finish(work, kept, [self.run_part(work.payload, batch) for batch in batches])

    def run_part(self, payload: dict[str, Any], batch: Arrays) -> Arrays:
        return METHODS[payload["method"]].fit(batch)

    def finish(self, work: Work, kept: Arrays, results: list[Arrays]) -> None:
        work.report(PARTS_TO, Message(gettext_noop("Making the numbers add up")))
        method, version = work.payload["method"], work.payload["data_version"]
        problem = Problem.from_arrays(kept)
        labels, used, promotion_ids, override_groups = json.loads(kept["snapshot"].tobytes())
        forecast = pipeline.finish(METHODS[method], problem, results)
        series = storage.build_series(work.shop, problem, forecast, labels)
        if forecast.solver_failed:
            used["solver_failed"] = True
        work.report(0.95, Message(gettext_noop("Saving")))
        with work.completing():
            storage.save_run(work.shop, problem, series, method=method, data_version=version, settings=used)
            saving.record_uplifts(work.shop, dict(zip(promotion_ids, forecast.uplifts, strict=True)))
            figures = dict(zip(override_groups, forecast.overridden, strict=True))
            overrides.record_models(work.shop, figures, forecast.first_day)
        storage.prune(work.shop)

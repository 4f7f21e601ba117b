"""The background jobs that forecast a shop's past."""

from typing import Any

import numpy as np
from django.utils import timezone

from forecasting.arrays import Arrays
from forecasting.evaluation import backtest, comparison, track_record
from forecasting.ordering import replay
from forecasting.ordering.policy import USUAL_MARGIN
from forecasting.ordering.simulation import Goods
from forecasting.problem import Problem
from funanmart.accuracy.models import Evaluation
from funanmart.forecasts import history, inputs
from funanmart.forecasts.models import ForecastSettings
from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.work import PARTS_TO, Work
from funanmart.purchasing import terms
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

TOO_SHORT = gettext_noop("This needs %(needed)s days of sales. You have %(available)s so far.")


class Backtest(JobKind):
    """Splits an evaluation over the workers and stores its result."""

    quiet = True
    days_needed: int

    def batches(self, problem: Problem, payload: dict[str, Any]) -> list[Arrays]:
        raise NotImplementedError

    def result(self, problem: Problem, fits: list[Arrays], payload: dict[str, Any]) -> object:
        raise NotImplementedError

    def more_arrays(self, sales: history.OutletHistory) -> Arrays:
        """What `result` needs besides the problem. It finds them in the payload."""
        return {}

    def start(self, work: Work) -> None:
        work.report(0.02, Message(gettext_noop("Collecting your sales")))
        shop = Shop.objects.get(pk=work.shop.pk)
        sales, settings = history.load(work.outlet), ForecastSettings.for_shop(shop)
        available = backtest.days_available(sales.history) if sales else 0
        if sales is None or available < self.days_needed:
            raise UserError(Message(TOO_SHORT, needed=self.days_needed, available=available))
        problem = inputs.gather(sales, settings).problem
        work.payload.update(method=settings.method, data_version=shop.data_version)
        stage = Message(gettext_noop("Forecasting past weeks from the sales before them"))
        kept = {**problem.to_arrays(), **self.more_arrays(sales)}
        work.split(kept, self.batches(problem, work.payload), stage)

    def finish(self, work: Work, kept: Arrays, results: list[Arrays]) -> None:
        work.report(PARTS_TO, Message(gettext_noop("Comparing with what really sold")))
        stored = {
            "result": self.result(Problem.from_arrays(kept), results, work.payload | kept),
            "data_version": work.payload["data_version"],
            "created_at": timezone.now(),
        }
        with work.completing():
            Evaluation.objects.update_or_create(
                shop=work.shop, outlet=work.outlet, kind=self.name, defaults=stored
            )


@register
class TrackRecord(Backtest):
    name = "track-record"
    label = Message(gettext_noop("Checking the forecast against your past sales"))
    days_needed = track_record.days_needed()

    def batches(self, problem: Problem, payload: dict[str, Any]) -> list[Arrays]:
        inputs.check_size(payload["method"], problem)
        return track_record.split(problem, payload["method"])

    def run_part(self, payload: dict[str, Any], batch: Arrays) -> Arrays:
        return track_record.fit(batch)

    def result(self, problem: Problem, fits: list[Arrays], payload: dict[str, Any]) -> object:
        return track_record.combine(problem, fits, payload["method"])


@register
class CompareMethods(Backtest):
    name = "comparison"
    label = Message(gettext_noop("Comparing methods"))
    days_needed = comparison.days_needed()

    def batches(self, problem: Problem, payload: dict[str, Any]) -> list[Arrays]:
        return comparison.split(problem, payload["origins"])

    def run_part(self, payload: dict[str, Any], batch: Arrays) -> Arrays:
        return comparison.fit(batch)

    def result(self, problem: Problem, fits: list[Arrays], payload: dict[str, Any]) -> object:
        return comparison.combine(problem, fits, payload["origins"])


@register
class ReplayOrders(Backtest):
    name = "replay"
    label = Message(gettext_noop("Ordering for your past weeks"))
    days_needed = replay.days_needed()

    def more_arrays(self, sales: history.OutletHistory) -> Arrays:
        ids, outlet = sales.catalogue.product_ids, sales.outlet
        own, prices = terms.load(outlet, ids), terms.prices(outlet, ids)
        packing = (own.pack_size, own.minimum_quantity, own.shelf_life_days)
        suppliers = outlet.shop.suppliers.in_bulk()
        theirs = [suppliers.get(pk) for pk in own.supplier.tolist()]
        lead_days = [each and each.lead_days for each in theirs]
        order_days = [each and sum(1 << day for day in each.order_weekdays) for each in theirs]
        timing = np.array([lead_days, order_days], float)
        timing[0] = np.where(np.isnan(own.lead_days), timing[0], own.lead_days)
        return {"goods": np.array(Goods(*packing, own.unit_cost, prices, own.service_percent / 100, *timing))}

    def batches(self, problem: Problem, payload: dict[str, Any]) -> list[Arrays]:
        inputs.check_size(payload["method"], problem)
        return replay.split(problem, payload["method"], payload["lead_days"])

    def run_part(self, payload: dict[str, Any], batch: Arrays) -> Arrays:
        return replay.fit(batch)

    def result(self, problem: Problem, fits: list[Arrays], payload: dict[str, Any]) -> object:
        method, lead_days = payload["method"], payload["lead_days"]
        weeks = replay.mornings(problem, fits, method, lead_days)
        # A job that an earlier release queued has no terms.
        goods = Goods(*payload["goods"]) if "goods" in payload else None
        margin = payload.get("usual_margin", USUAL_MARGIN)
        return replay.compare(weeks, method, lead_days, payload["service"], goods, margin)

"""After a change in a shop's data: its forecast is out of date, and a new one is queued."""

from datetime import timedelta

from django.db import transaction
from django.db.models import F

from funanmart.jobs import queue
from funanmart.jobs.kinds import KINDS
from funanmart.shops.models import Shop

FORECAST_JOB = "forecast"
POSITIONS_JOB = "positions"  # follows the forecast of several outlets
# Edits come in bursts; a forecast waits this long for the next one.
EDIT_PAUSE = timedelta(seconds=20)


@transaction.atomic
def mark_changed(shop: Shop, wait: timedelta = EDIT_PAUSE) -> None:
    """Call after any change that affects forecasts."""
    Shop.objects.filter(pk=shop.pk).update(data_version=F("data_version") + 1)
    shop.refresh_from_db(fields=["data_version"])
    request_forecast(shop, wait)


def request_forecast(shop: Shop, wait: timedelta = queue.NO_WAIT) -> None:
    if KINDS[FORECAST_JOB].has_work(shop):
        queue.enqueue_once(shop, FORECAST_JOB, wait=wait)

"""The work of each day. All of it may safely be done twice."""

import logging
from datetime import timedelta

from axes.models import AccessAttempt, AccessLog
from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.db.models import Count, Exists, OuterRef
from django.utils import timezone

from funanmart.forecasts import storage
from funanmart.forecasts.models import Run
from funanmart.forecasts.tasks import MakeForecast
from funanmart.jobs.changes import request_forecast
from funanmart.jobs.models import ACTIVE, Job, Step, WorkerPulse
from funanmart.once.models import forget_old_keys
from funanmart.shops.models import Shop
from funanmart.stock import movements
from funanmart.uploads.cleanup import abandon_old, drop_old_copies, drop_replaced_days
from funanmart.uploads.held import remove_stray_copies

logger = logging.getLogger(__name__)

JOBS_KEPT = timedelta(days=30)
PULSES_KEPT = timedelta(days=1)
LOGINS_KEPT = timedelta(days=90)


def run() -> None:
    for chore in (
        redate_movements,
        refresh_forecasts,
        prune_runs,
        abandon_old,
        drop_old_copies,
        drop_replaced_days,
        remove_stray_copies,
        prune_jobs,
        prune_logins,
        forget_old_keys,
    ):
        try:
            chore()
        except Exception:  # one failure must not leave the rest undone
            logger.exception("The daily %s failed", chore.__name__)
    logger.info("The daily work is done")


def redate_movements() -> None:
    for shop in Shop.objects.all():
        movements.redate_future(shop)


def refresh_forecasts() -> None:
    """Changes start a forecast by themselves. This catches those that failed or were cancelled."""
    current = Run.objects.filter(
        is_ready=True, shop=OuterRef("pk"), data_version__gte=OuterRef("data_version")
    )
    coming = Job.objects.filter(shop=OuterRef("pk"), kind=MakeForecast.name, state__in=ACTIVE)
    for shop in Shop.objects.filter(~Exists(current), ~Exists(coming)):
        request_forecast(shop)


def prune_runs() -> None:
    counts = Run.objects.filter(is_ready=True).values("shop", "outlet").annotate(kept=Count("pk"))
    for many in list(counts.filter(kept__gt=storage.KEPT_RUNS)):
        storage.prune(Shop.objects.get(pk=many["shop"]), many["outlet"])


def prune_jobs() -> None:
    now = timezone.now()
    Job.objects.filter(step=Step.START, ended_at__lt=now - JOBS_KEPT).exclude(state__in=ACTIVE).delete()
    WorkerPulse.objects.filter(seen_at__lt=now - PULSES_KEPT).delete()


def prune_logins() -> None:
    now = timezone.now()
    SessionStore.clear_expired()
    AccessAttempt.objects.filter(attempt_time__lt=now - settings.AXES_COOLOFF_TIME).delete()
    AccessLog.objects.filter(attempt_time__lt=now - LOGINS_KEPT).delete()

"""Jobs as the pages show them."""

from datetime import timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from funanmart.jobs.kinds import KINDS
from funanmart.jobs.models import ACTIVE, Job, State, Step
from funanmart.jobs.pulse import worker_is_alive
from funanmart.shops.models import Shop

WORKER_START_TIME = timedelta(seconds=15)
# A job's end is dated when it begins to write its results, which for a large import takes a while.
JUST_NOW = timedelta(minutes=2)
RELOADED_COOKIE = "reloaded_after"


def announced(shop: Shop) -> QuerySet[Job]:
    """The jobs that every page shows. A quiet kind shows only on its own page."""
    loud = [name for name, kind in KINDS.items() if not kind.quiet]
    return shop.jobs.filter(step=Step.START, kind__in=loud)


def just_finished(shop: Shop, only: Job | None = None) -> Job | None:
    """The job whose result a waiting page may have missed: `only`, or else the shop's latest."""
    if only:
        return only if only.state == State.DONE else None
    recent = announced(shop).filter(state=State.DONE, ended_at__gt=timezone.now() - JUST_NOW)
    return recent.order_by("ended_at").last()


def panel(shop: Shop, only: Job | None = None) -> dict[str, Any]:
    """The context of `jobs/panel.html`: one job, or all that the shop's people should know of."""
    if only:
        jobs = [only]
    else:
        shown = Q(state__in=ACTIVE) | Q(state=State.FAILED, dismissed=False)
        jobs = list(announced(shop).filter(shown).order_by("pk"))
    now = timezone.now()
    overdue = any(job.is_active and job.not_before < now - WORKER_START_TIME for job in jobs)
    return {
        "only": only,
        "jobs": [
            {"job": job, "label": KINDS[job.kind].label, "delayed": job.not_before > now} for job in jobs
        ],
        "polls": any(job.is_active for job in jobs),
        "no_worker": overdue and not worker_is_alive(),
    }

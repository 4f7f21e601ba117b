"""Jobs as the pages show them."""

from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.utils import timezone

from funanmart.jobs.kinds import KINDS
from funanmart.jobs.models import ACTIVE, Job, State, Step
from funanmart.jobs.pulse import worker_is_alive
from funanmart.shops.models import Shop

WORKER_START_TIME = timedelta(seconds=15)


def panel(shop: Shop, only: Job | None = None) -> dict[str, Any]:
    """The context of `jobs/panel.html`: one job, or all that the shop's people should know of."""
    if only:
        jobs = [only]
    else:
        shown = Q(state__in=ACTIVE) | Q(state=State.FAILED, dismissed=False)
        loud = [name for name, kind in KINDS.items() if not kind.quiet]
        jobs = list(shop.jobs.filter(shown, step=Step.START, kind__in=loud).order_by("pk"))
    now = timezone.now()
    overdue = any(job.is_active and job.not_before < now - WORKER_START_TIME for job in jobs)
    return {
        "only": only,
        "jobs": [
            {"job": job, "label": KINDS[job.kind].label, "delayed": job.not_before > now} for job in jobs
        ],
        "active": any(job.is_active for job in jobs),
        "no_worker": overdue and not worker_is_alive(),
    }

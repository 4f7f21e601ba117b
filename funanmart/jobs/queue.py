"""Putting jobs in the queue, choosing the next one, and ending them.

A transaction that changes more than one row of a shop's jobs takes the shop's lock first, as
requests do for their own changes. With a single lock to take, no two can deadlock.
"""

import logging
from datetime import timedelta
from functools import cache
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Count, Exists, F, Max, OuterRef, Q, QuerySet
from django.utils import timezone

from funanmart.celery import app
from funanmart.jobs.models import ACTIVE, BUSY, Job, JobData, State, Step
from funanmart.shops.models import Shop
from funanmart.wording import Message

logger = logging.getLogger(__name__)

NUDGE_TASK = "funanmart.run_next_job"
MAX_NUDGES = 32
NO_WAIT = timedelta(0)
# Within a shop, lower runs first: what a person is waiting for, then the forecast, then the backtests.
# Any other kind, such as an import, has 0.
PRIORITIES = {
    "budget": 5,
    "forecast": 10,
    "pull": 12,
    "positions": 15,
    "track-record": 20,
    "replay": 25,
    "comparison": 30,
}


def enqueue(shop: Shop, kind: str, payload: dict[str, Any] | None = None, wait: timedelta = NO_WAIT) -> Job:
    job = Job.objects.create(
        shop=shop,
        kind=kind,
        payload=payload or {},
        priority=PRIORITIES.get(kind, 0),
        not_before=timezone.now() + wait,
    )
    if not wait:
        nudge()
    return job


@transaction.atomic
def enqueue_once(
    shop: Shop, kind: str, payload: dict[str, Any] | None = None, wait: timedelta = NO_WAIT
) -> Job:
    """Like `enqueue`, but a job of this kind that has not begun is reused, with the new time and payload."""
    shop.lock()
    jobs = of_kind(shop, kind, (payload or {}).get("outlet"))
    jobs.filter(state=State.FAILED).update(dismissed=True)
    if not jobs.filter(state=State.QUEUED).update(payload=payload or {}, not_before=timezone.now() + wait):
        return enqueue(shop, kind, payload, wait)
    if not wait:
        nudge()
    return jobs.latest("pk")


def of_kind(shop: Shop, kind: str, outlet_id: int | None = None) -> QuerySet[Job]:
    """With an outlet, without the jobs that are about another one."""
    jobs = shop.jobs.filter(kind=kind, step=Step.START)
    return jobs.filter(Q(payload__outlet=outlet_id) | ~Q(payload__has_key="outlet")) if outlet_id else jobs


def nudge(times: int = 1) -> None:
    """Once the transaction is in, tell that many workers to look at the queue."""

    def send() -> None:
        try:
            for _ in range(min(times, MAX_NUDGES)):
                app.send_task(NUDGE_TASK, retry=False)
        except Exception as error:  # each transport has errors of its own
            logger.warning("The broker took no message; the scheduler will try again: %s", error)

    transaction.on_commit(send)


def claimable() -> QuerySet[Job]:
    return _unblocked().filter(not_before__lte=timezone.now())


@cache
def _unblocked() -> QuerySet[Job]:
    """Built once, since that takes longer than running it. Always filter it, or it would keep its rows."""
    busy_twin = Job.objects.filter(
        shop=OuterRef("shop"), kind=OuterRef("kind"), step=Step.START, state__in=BUSY
    )
    return Job.objects.filter(state=State.QUEUED).filter(~Q(step=Step.START) | ~Exists(busy_twin))


def claim_next() -> Job | None:
    while (job := _next_in_turn()) is not None:
        now = timezone.now()
        unclaimed = Job.objects.filter(pk=job.pk, state=State.QUEUED, attempts=job.attempts)
        try:
            with transaction.atomic():
                if unclaimed.update(
                    state=State.RUNNING, attempts=F("attempts") + 1, started_at=now, heartbeat_at=now
                ):
                    return Job.objects.select_related("shop").get(pk=job.pk)
        except IntegrityError:
            continue  # another worker has just begun a job of this kind for this shop
    return None


def _next_in_turn() -> Job | None:
    for shop_id in _shops_in_turn():
        job = claimable().filter(shop=shop_id).order_by("priority", "pk").first()
        if job:
            return job
    return None


def _shops_in_turn() -> list[int]:
    """Shops take turns: the one with the fewest running steps goes first, then the one served longest ago."""
    queued = Job.objects.filter(state=State.QUEUED)
    waiting = list(queued.values_list("shop", flat=True).distinct()[:2])
    if len(waiting) < 2:  # the usual case, in which there are no turns to work out
        return waiting
    shops = (
        Job.objects.filter(shop__in=claimable().values("shop"))
        .values("shop")
        .annotate(running=Count("pk", filter=Q(state=State.RUNNING)), served=Max("started_at"))
        .order_by("running", F("served").asc(nulls_first=True))
    )
    return [turn["shop"] for turn in shops[:MAX_NUDGES]]


@transaction.atomic
def end(job: Job, state: State, error: Message | None = None) -> None:
    """End the whole job that this row belongs to, and drop its steps and their data."""
    job.shop.lock()
    Job.objects.filter(pk=job.root_id, state__in=ACTIVE).update(
        state=state,
        error=error.to_json() if error else {},
        progress=1 if state == State.DONE else F("progress"),
        ended_at=timezone.now(),
    )
    Job.objects.filter(parent_id=job.root_id).delete()
    JobData.objects.filter(job_id=job.root_id).delete()


def hurry(jobs: QuerySet[Job]) -> None:
    """Those of these jobs that wait for a pause in editing wait no longer."""
    now = timezone.now()
    if jobs.filter(state=State.QUEUED, not_before__gt=now).update(not_before=now):
        nudge()


def cancel(job: Job) -> None:
    end(job, State.CANCELLED)
    nudge()


def retry(job: Job) -> None:
    # The count of attempts goes on, since it also tells a worker that its claim has passed to another.
    stopped = Job.objects.filter(pk=job.pk, state__in=(State.FAILED, State.CANCELLED))
    if stopped.update(
        state=State.QUEUED,
        failures=0,
        progress=0,
        stage={},
        error={},
        dismissed=False,
        not_before=timezone.now(),
        ended_at=None,
    ):
        nudge()

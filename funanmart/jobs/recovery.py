"""Makes up for lost workers and lost messages. The scheduler calls `tick` every few seconds."""

import logging
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from funanmart.jobs import queue
from funanmart.jobs.models import Job, State
from funanmart.jobs.pulse import PULSE_SECONDS, worker_is_alive
from funanmart.jobs.work import ClaimLostError, Work
from funanmart.shops.models import Shop
from funanmart.wording import Message, gettext_noop

logger = logging.getLogger(__name__)

TOO_SLOW = gettext_noop("It took too long and was stopped. Nothing was changed.")


def tick() -> None:
    recover_silent_jobs()
    if queue.claimable().exists() and worker_is_alive():
        queue.nudge()


def recover_silent_jobs() -> None:
    silent_since = timezone.now() - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    silent = Job.objects.filter(state=State.RUNNING, heartbeat_at__lt=silent_since)
    for job in silent.select_related("shop"):
        with transaction.atomic(), suppress(ClaimLostError):
            # A shop that is locked may be saving this very job's results, and must not hold up the others.
            shop = Shop.objects.select_for_update(skip_locked=True, no_key=True).filter(pk=job.shop_id)
            if shop.first() and silent.filter(pk=job.pk).exists():
                _recover(job)


def _recover(job: Job) -> None:
    # A worker that ends itself at the limit sent its last heartbeat shortly before.
    nearly_the_limit = timedelta(seconds=settings.STEP_LIMIT_SECONDS - PULSE_SECONDS)
    if Work(job).claim.filter(heartbeat_at__gte=F("started_at") + nearly_the_limit).exists():
        logger.error("%s reached FUNANMART_STEP_LIMIT_SECONDS", job)
        Work(job).refuse(Message(TOO_SLOW))
    else:
        logger.warning("%s lost its worker", job)
        Work(job).crashed()

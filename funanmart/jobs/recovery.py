"""Makes up for lost workers and lost messages. The scheduler calls `tick` every few seconds."""

import logging
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db import Error, close_old_connections
from django.utils import timezone

from funanmart.jobs import queue
from funanmart.jobs.models import Job, State
from funanmart.jobs.pulse import worker_is_alive
from funanmart.jobs.work import ClaimLostError, Work

logger = logging.getLogger(__name__)


def tick() -> None:
    try:
        recover_silent_jobs()
        if queue.claimable().exists() and worker_is_alive():
            queue.nudge()
    except Error as error:
        logger.warning("The scheduler could not use the database: %s", error)
        close_old_connections()


def recover_silent_jobs() -> None:
    silent_since = timezone.now() - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    for job in Job.objects.filter(state=State.RUNNING, heartbeat_at__lt=silent_since).select_related("shop"):
        logger.warning("%s lost its worker", job)
        with suppress(ClaimLostError):
            Work(job).crashed()

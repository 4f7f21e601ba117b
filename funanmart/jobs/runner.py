"""Running the next step in the queue."""

import logging
import time
from contextlib import suppress

from django.conf import settings
from django.utils import timezone

from funanmart.jobs import queue
from funanmart.jobs.kinds import KINDS
from funanmart.jobs.models import JobData, Step
from funanmart.jobs.packing import unpack
from funanmart.jobs.pulse import Repeater
from funanmart.jobs.work import ClaimLostError, Work
from funanmart.wording import UserError

logger = logging.getLogger(__name__)

BEATS_PER_SILENCE = 6


def run_next() -> bool:
    """False if nothing was waiting."""
    job = queue.claim_next()
    if job is None:
        return False
    work = Work(job)
    began = time.monotonic()
    heartbeat = Repeater(
        lambda: work.claim.update(heartbeat_at=timezone.now()),
        settings.JOB_SILENCE_SECONDS / BEATS_PER_SILENCE,
    )
    with heartbeat, suppress(ClaimLostError):
        try:
            _run(work)
        except ClaimLostError:
            logger.info("%s was cancelled or taken over", job)
        except UserError as error:
            logger.info("%s was refused: %s", job, error)
            work.refuse(error.message)
        except Exception as error:
            if work.claim.exists():
                logger.exception("%s crashed", job)
                work.crashed()
            else:  # its upload or its shop may have been deleted under it
                logger.warning("%s stopped after it was ended: %r", job, error)
        else:
            level = logging.DEBUG if job.step == Step.PART else logging.INFO
            logger.log(level, "%s took %.1f s", job, time.monotonic() - began)
    if queue.claimable().exists():
        queue.nudge()
    return True


def _run(work: Work) -> None:
    job, kind = work.job, KINDS[work.job.kind]
    if job.step == Step.START:
        kind.start(work)
    elif job.step == Step.PART:
        work.complete_part(kind.run_part(job.payload, unpack(_content(job.pk))))
    else:
        results = JobData.objects.filter(job__parent_id=job.root_id).order_by("pk")
        parts = [unpack(data.content) for data in results.iterator(chunk_size=10)]
        kind.finish(work, unpack(_content(job.root_id)), parts)
    if work.claim.exists():  # the step had nothing to write
        with work.completing():
            pass


def _content(job_id: int) -> bytes | memoryview:
    data = JobData.objects.filter(job_id=job_id).first()
    if data is None:
        raise ClaimLostError
    return data.content

"""A worker's hold on one claimed step of a job."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from forecasting.arrays import Arrays
from funanmart.jobs import queue
from funanmart.jobs.models import Job, JobData, State, Step
from funanmart.jobs.packing import pack
from funanmart.shops.models import Outlet
from funanmart.wording import Message, gettext_noop

MAX_FAILURES = 3
REPORT_EVERY_SECONDS = 0.5
# Where a split job's progress bar stands when its parts begin and when they end.
PARTS = PARTS_FROM, PARTS_TO = 0.1, 0.85
Span = tuple[float, float]

GAVE_UP = gettext_noop(
    "It stopped unexpectedly %(times)s times. Nothing was changed. "
    "If trying again does not help, the computer may be short of memory or disk space."
)


class ClaimLostError(Exception):
    """The job was cancelled, or given to another worker."""


class Work:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.shop = job.shop
        self.payload = job.payload
        self._reported_at = float("-inf")

    @property
    def outlet(self) -> Outlet:
        """For a job that is about one. Those that an earlier release queued name none."""
        outlets = self.shop.outlets.all()
        return outlets.get(pk=self.payload["outlet"]) if "outlet" in self.payload else outlets[0]

    @property
    def claim(self) -> QuerySet[Job]:
        """The job's row for as long as this worker holds it, and empty afterwards."""
        return Job.objects.filter(pk=self.job.pk, state=State.RUNNING, attempts=self.job.attempts)

    def report(self, progress: float, stage: Message | None = None) -> None:
        """Move the progress bar. Stops the step here if it was cancelled."""
        if stage is None and time.monotonic() - self._reported_at < REPORT_EVERY_SECONDS:
            return
        self._reported_at = time.monotonic()
        with self._holding():
            self._show(progress, stage)

    @contextmanager
    def completing(self) -> Iterator[None]:
        """The transaction for the job's results: they are written once, together with "done"."""
        with self._holding():
            queue.end(self.job, State.DONE)
            yield

    def split(self, kept: Arrays, batches: list[Arrays], stage: Message, span: Span = PARTS) -> None:
        """Hand each batch to `run_part`, on any worker. `finish` then gets `kept` and the results.

        `finish` may split again, for another round.
        """
        self.payload["span"] = span
        contents = [pack(batch) for batch in batches]
        kept_content = pack(kept)
        with self._holding():
            root_id = self.job.root_id
            Job.objects.filter(pk=root_id).update(state=State.WAITING, payload=self.payload)
            JobData.objects.filter(Q(job=root_id) | Q(job__parent=root_id)).delete()
            Job.objects.filter(parent=root_id).delete()
            JobData.objects.create(job_id=root_id, content=kept_content)
            for content in contents:
                JobData.objects.create(job=self._add_step(Step.PART), content=content)
            self._show(span[0], stage)
            self._advance()
            queue.nudge(len(batches))

    def complete_part(self, result: Arrays) -> None:
        content = pack(result)
        with self._holding():
            self.claim.update(state=State.DONE, ended_at=timezone.now())
            JobData.objects.filter(job=self.job).update(content=content)
            self._advance()

    def refuse(self, cause: Message) -> None:
        with self._holding():
            queue.end(self.job, State.FAILED, cause)

    def crashed(self) -> None:
        """Queue the step again, or fail the job if that has been tried enough."""
        failures = self.job.failures + 1
        with self._holding():
            if failures < MAX_FAILURES:
                self.claim.update(state=State.QUEUED, failures=failures)
            else:
                queue.end(self.job, State.FAILED, Message(GAVE_UP, times=failures))

    @contextmanager
    def _holding(self) -> Iterator[None]:
        with transaction.atomic():
            self.shop.lock()
            if not self.claim.update(heartbeat_at=timezone.now()):
                raise ClaimLostError
            yield

    def _show(self, progress: float, stage: Message | None = None) -> None:
        changes = {"stage": stage.to_json()} if stage else {}
        Job.objects.filter(pk=self.job.root_id).update(progress=progress, **changes)

    def _add_step(self, step: Step) -> Job:
        return Job.objects.create(
            shop=self.shop,
            kind=self.job.kind,
            payload=self.payload,
            priority=self.job.priority,
            parent_id=self.job.root_id,
            step=step,
        )

    def _advance(self) -> None:
        parts = Job.objects.filter(parent_id=self.job.root_id)
        done, total = parts.filter(state=State.DONE).count(), parts.count()
        begin, end = self.payload.get("span", PARTS)
        self._show(begin + (end - begin) * (done / total if total else 1))
        if done == total:
            self._add_step(Step.FINISH)

from django.db import models
from django.db.models import Q
from django.utils import timezone

from funanmart.shops.models import Shop


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    WAITING = "waiting"  # for its parts
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Step(models.TextChoices):
    START = "start"
    PART = "part"
    FINISH = "finish"


BUSY = (State.RUNNING, State.WAITING)
ACTIVE = (State.QUEUED, *BUSY)


class Job(models.Model):
    """The truth about a piece of background work. A broker's message is only a nudge to look here.

    A job may split into parts and a finishing step. Those are rows too, with the job as `parent`.
    """

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=30)
    payload = models.JSONField(default=dict, blank=True)
    parent = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="steps")
    step = models.CharField(max_length=10, choices=Step, default=Step.START)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    priority = models.SmallIntegerField(default=0)
    attempts = models.PositiveSmallIntegerField(default=0)
    failures = models.PositiveSmallIntegerField(default=0)
    progress = models.FloatField(default=0)
    stage = models.JSONField(default=dict, blank=True)  # a Message
    error = models.JSONField(default=dict, blank=True)  # a Message
    dismissed = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    not_before = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    ended_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["shop", "kind"],
                condition=Q(step=Step.START, state__in=BUSY),
                name="one_busy_job_per_shop_and_kind",
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.step} {self.pk} of shop {self.shop_id}"

    @property
    def root_id(self) -> int:
        return self.parent_id or self.pk

    @property
    def is_active(self) -> bool:
        return self.state in ACTIVE

    @property
    def percent(self) -> int:
        return round(100 * self.progress)


class JobData(models.Model):
    """Arrays between steps: a part's input and then its result, or what a job keeps for its finish.

    Apart from the job's row, which is rewritten at every heartbeat.
    """

    job = models.OneToOneField(Job, models.CASCADE, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"data of job {self.pk}"


class WorkerPulse(models.Model):
    name = models.CharField(max_length=300, primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

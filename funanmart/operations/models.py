from django.db import models


class Round(models.Model):
    """When the scheduler last made one of its rounds."""

    class Kind(models.TextChoices):
        RECOVERY = "recovery"
        DAILY = "daily"

    kind = models.CharField(max_length=10, choices=Kind, primary_key=True)
    made_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.kind

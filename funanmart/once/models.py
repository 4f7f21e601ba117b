from datetime import timedelta

from django.db import models
from django.utils import timezone

KEPT = timedelta(days=7)  # long enough for a script that was cut off before a weekend


class UsedKey(models.Model):
    """A key whose request was carried out, and the answer that it got.

    It has no foreign key, since the request may be the one that deleted the shop or the membership.
    """

    digest = models.CharField(max_length=64, primary_key=True)  # of the sender and the key
    content_digest = models.CharField(max_length=64)  # empty until the request is carried out
    sealed_answer = models.BinaryField()
    used_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"key {self.digest[:8]}"


def forget_old_keys() -> None:
    UsedKey.objects.filter(used_at__lt=timezone.now() - KEPT).delete()

from django.db import models
from django.urls import reverse

from funanmart.connections.tills import TILLS
from funanmart.sales.models import Source
from funanmart.shops.models import Outlet, Shop


class Connection(models.Model):
    """A shop's account at a till's service."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="connections")
    till = models.CharField(max_length=20)  # a key of TILLS
    store_names = models.JSONField(default=dict, blank=True)  # by the till's id, as it last gave them
    store_outlets = models.JSONField(default=dict, blank=True)  # outlets' ids, for the stores that are read
    source = models.ForeignKey(Source, models.SET_NULL, null=True, blank=True, related_name="connections")
    takes_stock = models.BooleanField(default=True)
    # Older days that are still to be fetched, newest first. Both are None when there are none.
    backfill_from = models.DateField(null=True, blank=True)
    backfill_until = models.DateField(null=True, blank=True)
    tried_at = models.DateTimeField(null=True, blank=True)
    succeeded_at = models.DateTimeField(null=True, blank=True)
    problem = models.JSONField(default=dict, blank=True)  # a Message, if the last try failed

    class Meta:
        constraints = [models.UniqueConstraint(fields=["shop", "till"], name="one_connection_per_till")]

    def __str__(self) -> str:
        return TILLS[self.till].label

    def get_absolute_url(self) -> str:
        return reverse("connections:till", args=[self.shop_id, self.till])


class Secret(models.Model):
    """A connection's token, encrypted. A table of its own, which backups and downloads leave out."""

    connection = models.OneToOneField(Connection, models.CASCADE, primary_key=True, related_name="secret")
    encrypted = models.BinaryField()

    def __str__(self) -> str:
        return f"secret of connection {self.pk}"


class WatchedFolder(models.Model):
    """Only the command `watch_folder` writes these, so no shop's member can point at the server's files."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="watched_folders")
    outlet = models.ForeignKey(Outlet, models.CASCADE, null=True, blank=True, related_name="watched_folders")
    path = models.CharField(max_length=1000, unique=True)
    taken = models.JSONField(default=dict, blank=True)  # by file name: the size and time of what was sent
    problem = models.JSONField(default=dict, blank=True)  # a Message, while it cannot be read

    def __str__(self) -> str:
        return f"folder {self.pk} of shop {self.shop_id}"

from datetime import datetime

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import Product
from funanmart.sales.models import Upload
from funanmart.shops.models import Outlet, Shop


class MovementKind(models.TextChoices):
    COUNT = "count", _("Counted")
    RECEIVED = "received", _("Goods in")
    WASTE = "waste", _("Spoilt or lost")
    RETURNED = "returned", _("Returned to the supplier")
    TRANSFERRED = "moved", _("Sent to another outlet")  # `purchasing/transfers.py` records these


BY_HAND = [kind for kind in MovementKind if kind != MovementKind.TRANSFERRED]


def as_moment(time: datetime | None = None) -> int:
    """Microseconds since 1970, by default up to now. A plain number is quick to read into an array."""
    return round((time or timezone.now()).timestamp() * 1_000_000)


class MovementQuerySet(models.QuerySet["Movement"]):
    def standing(self) -> "MovementQuerySet":
        return self.filter(taken_back_at=None)


class Movement(models.Model):
    """One entry in the stock ledger. A mistake is not changed or deleted, but marked as taken back."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="movements")
    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="movements", db_index=False)
    product = models.ForeignKey(Product, models.CASCADE, related_name="movements", db_index=False)
    kind = models.CharField(max_length=10, choices=MovementKind)
    day = models.DateField()
    # None only with `part_of`. Negative only in a till's own count, and for goods back from a transfer.
    quantity = models.FloatField(null=True)

    # Within a day, movements happen in the order of their `moment`, except for these.
    at_opening = models.BooleanField(default=False)  # before all else on its day
    after_closing = models.BooleanField(default=False)  # a count, after all of its day's sales
    sold_before = models.FloatField(default=0)  # a count: its day's sales, as far as they were uploaded

    # A count takes in the codes merged into its product. Each of them gets a count without a quantity
    # that points here, so that its stock is unknown, and not counted twice, if the merge is taken back.
    part_of = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="parts")
    is_last_count = models.BooleanField(default=False)  # spares the balance a search through all counts

    recorded_by = models.CharField(max_length=300, blank=True)
    recorded_at = models.DateTimeField(default=timezone.now)
    taken_back_by = models.CharField(max_length=300, blank=True)
    taken_back_at = models.DateTimeField(null=True, blank=True)
    upload = models.ForeignKey(Upload, models.SET_NULL, null=True, blank=True, related_name="movements")
    # When it was recorded, or for a list's count, when that list was exported. See `as_moment`.
    moment = models.BigIntegerField(default=as_moment)
    # A list's count that took in merged codes: what the list gave for this very code, if anything.
    listed_quantity = models.FloatField(null=True, blank=True)

    # Of goods in or a count: the date on the box, which is the last day on which they can be sold.
    expires_on = models.DateField(null=True, blank=True)
    # 12 on the shelf and then 96 in the back room are a count of 12, and a count of 108 that points to it.
    # Goods in that are parted between two orders, or two lots, point to their first part.
    adds_to = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="additions")

    objects = MovementQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["product", "outlet", "day"], name="movements_by_product"),
            models.Index(fields=["outlet", "kind", "day"], name="movements_by_kind"),
            models.Index(fields=["outlet"], condition=Q(is_last_count=True), name="last_counts"),
            models.Index(
                fields=["outlet", "expires_on"], condition=Q(expires_on__isnull=False), name="dated"
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["product", "outlet"], condition=Q(is_last_count=True), name="one_last_count"
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.quantity} on {self.day}"


class Shortage(models.Model):
    """Days on which a person says that a product was out of stock. Others follow from the balance."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="shortages")
    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="shortages")
    product = models.ForeignKey(Product, models.CASCADE, related_name="shortages")
    first_day = models.DateField()
    last_day = models.DateField()

    def __str__(self) -> str:
        return f"{self.first_day} to {self.last_day}"

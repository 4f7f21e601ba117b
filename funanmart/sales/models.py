from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import Product
from funanmart.jobs.models import Job
from funanmart.shops.models import Shop, User


class UploadState(models.TextChoices):
    READING = "reading", _("Being read")
    STUCK = "stuck", _("Needs your help")  # the reader has a question, or refuses the file as it is set
    READY = "ready", _("Waiting for your check")
    IMPORTING = "importing", _("Being imported")
    IMPORTED = "imported", _("Imported")
    UNDONE = "undone", _("Undone")


PENDING = (UploadState.READING, UploadState.STUCK, UploadState.READY, UploadState.IMPORTING)


class Upload(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="uploads")
    file_name = models.CharField(max_length=255)
    digest = models.CharField(max_length=64)  # of the sales that were read, however the file was saved
    state = models.CharField(max_length=10, choices=UploadState, default=UploadState.READING)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    options = models.JSONField(default=dict, blank=True)  # the reader's ReadOptions
    preview = models.JSONField(default=dict, blank=True)  # see previewing.py
    left_out_rows = models.JSONField(default=list, blank=True)  # line, reason, date, product, quantity
    replaces = models.BooleanField(default=True)  # its days hide those of earlier uploads
    agreed_overlap = models.PositiveIntegerField(default=0)  # days that the owner was told it overlaps
    first_day = models.DateField(null=True, blank=True)
    last_day = models.DateField(null=True, blank=True)
    lines = models.PositiveIntegerField(default=0)
    units = models.FloatField(default=0)
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    imported_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["shop", "digest"],
                condition=Q(state=UploadState.IMPORTED),
                name="same_sales_imported_once",
            )
        ]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("sales:upload", args=[self.shop_id, self.pk])

    @property
    def is_pending(self) -> bool:
        return self.state in PENDING


class HeldChunk(models.Model):
    """A piece of something that a pending upload needs. In the database, since workers share no disk."""

    class Holds(models.TextChoices):
        FILE = "file"  # as it was uploaded
        SALES = "sales"  # what the reader made of it

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="chunks")
    holds = models.CharField(max_length=5, choices=Holds)
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"chunk {self.pk} of upload {self.upload_id}"


class SalesDayQuerySet(models.QuerySet["SalesDay"]):
    def in_force(self) -> "SalesDayQuerySet":
        """Without days that a later upload replaced. As that is worked out here, undoing is only deleting."""
        later = SalesDay.objects.filter(shop=OuterRef("shop"), date=OuterRef("date"), pk__gt=OuterRef("pk"))
        return self.exclude(Exists(later.filter(upload__replaces=True)))


class SalesDay(models.Model):
    """One upload's net sales on one day, as three packed arrays with an entry per product.

    A row per product and day would mean millions of rows for a large shop, and an import that
    holds SQLite's only write lock for a minute. `ledger.py` packs and unpacks them.
    """

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="sales_days")
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="days")
    date = models.DateField()
    cut_short = models.BooleanField(default=False)
    total_units = models.FloatField()
    product_ids = models.BinaryField()
    units = models.BinaryField()
    revenue = models.BinaryField()

    objects = SalesDayQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["shop", "date"], name="sales_by_shop_and_date")]
        constraints = [models.UniqueConstraint(fields=["upload", "date"], name="one_row_per_upload_and_day")]

    def __str__(self) -> str:
        return f"{self.date} of upload {self.upload_id}"


class SavedLayout(models.Model):
    """What the owner chose for files with this header."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="saved_layouts")
    signature = models.CharField(max_length=100)
    options = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["shop", "signature"], name="one_layout_per_header")]

    def __str__(self) -> str:
        return self.signature


class Shortage(models.Model):
    """Days on which a product was out of stock, so that its sales say little about demand."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="shortages")
    product = models.ForeignKey(Product, models.CASCADE, related_name="shortages")
    first_day = models.DateField()
    last_day = models.DateField(null=True, blank=True)  # None: nothing has arrived yet
    # Set if a count found none. Then only the unbroken run of days without a sale around it is meant.
    counted_on = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.first_day} to {self.last_day}"

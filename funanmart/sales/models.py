from datetime import datetime, timedelta
from functools import cache

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from funanmart.jobs.models import Job
from funanmart.reading import FileKind
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet, Role, Shop, User


class UploadState(models.TextChoices):
    READING = "reading", _("Being read")
    STUCK = "stuck", _("Needs your help")  # the reader has a question, or refuses the file as it is set
    READY = "ready", _("Waiting for your check")
    IMPORTING = "importing", _("Being imported")
    IMPORTED = "imported", _("Imported")
    UNDONE = "undone", _("Undone")


PENDING = (UploadState.READING, UploadState.STUCK, UploadState.READY, UploadState.IMPORTING)


# For this long an undone upload can be brought back, and what an import has replaced is kept.
UNDO_PERIOD = timedelta(days=30)
FOLDER_CHANNEL = "folder"


class Source(models.Model):
    """A till or a marketplace. An upload replaces the days of its own source only."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="sources")
    number = models.PositiveIntegerField()
    name = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["shop", "number"], name="one_source_per_number")]

    def __str__(self) -> str:
        return self.name or gettext("Till %(number)s") % {"number": self.number}


class UploadQuerySet(models.QuerySet["Upload"]):
    def received(self) -> "UploadQuerySet":
        """Without files that are still being stored, or whose storing was cut off."""
        return self.exclude(state=UploadState.READING, job=None)


class Upload(models.Model):
    """A file of any kind. Imported sales cover their source's `first_day` to `last_day`."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="uploads")
    source = models.ForeignKey(Source, models.RESTRICT, null=True, blank=True, related_name="uploads")
    # Where its sales or its stock go. None if that is not known yet, or if the file has several outlets.
    outlet = models.ForeignKey(Outlet, models.SET_NULL, null=True, blank=True, related_name="uploads")
    # By the file's name for an outlet: the outlet's id, or null for a new one. See `uploads`.
    places = models.JSONField(default=dict, blank=True)
    source_name = models.CharField(max_length=100, blank=True)  # as its sender gave it
    fingerprint = models.CharField(max_length=64, blank=True)  # of its headings and the outlets it names
    sequence = models.PositiveIntegerField(default=0)  # the order of importing, which a redo keeps
    file_name = models.CharField(max_length=255)
    digest = models.CharField(max_length=64)  # of the sales that were read, however the file was saved
    state = models.CharField(max_length=10, choices=UploadState, default=UploadState.READING)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    options = models.JSONField(default=dict, blank=True)  # the reader's ReadOptions
    preview = models.JSONField(default=dict, blank=True)  # see `uploads/previews.py`
    left_out_rows = models.JSONField(default=list, blank=True)  # line, reason, date, product, quantity
    replaces = models.BooleanField(default=True)  # False: it adds to its first day's stored sales
    agreed_overlap = models.PositiveIntegerField(default=0)  # its days on which its source had sales already
    first_day = models.DateField(null=True, blank=True)
    last_day = models.DateField(null=True, blank=True)
    lines = models.PositiveIntegerField(default=0)
    units = models.FloatField(default=0)
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    token_name = models.CharField(max_length=100, blank=True)  # if it came through the API
    channel = models.CharField(max_length=20, blank=True)  # if it came by itself: "folder", or a till's key
    created_at = models.DateTimeField(default=timezone.now)
    imported_at = models.DateTimeField(null=True, blank=True)
    undone_at = models.DateTimeField(null=True, blank=True)
    # A FileKind. Until the file has been read, it is what its sender called it, or empty.
    kind = models.CharField(max_length=20, blank=True, default=FileKind.SALES.value)
    sender_role = models.PositiveSmallIntegerField(default=Role.ADMIN.value)  # limits what a list may change
    sender_outlets = models.JSONField(null=True, blank=True)  # the ids that the sender is held to, if any
    unit_answers = models.JSONField(default=list, blank=True)  # code, unit, and its size or null
    saved_at = models.DateTimeField(null=True, blank=True)  # when the file was last written, if that is known
    took_nothing = models.BooleanField(default=False)  # it was imported, and changed nothing
    # Until then, all that its import replaced is kept, and an undo brings it back.
    undo_until = models.DateTimeField(null=True, blank=True)

    objects = UploadQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("uploads:upload", args=[self.shop_id, self.pk])

    @property
    def status(self) -> str:
        if self.state == UploadState.IMPORTED and self.took_nothing:
            return gettext("Changed nothing")
        return self.get_state_display()

    @property
    def is_pending(self) -> bool:
        return self.state in PENDING

    @property
    def is_item_list(self) -> bool:
        return self.kind == FileKind.ITEMS

    @property
    def holds_sales(self) -> bool:
        return self.kind == FileKind.SALES

    @property
    def sender(self) -> Actor | None:
        """With the role and the outlets that they had then. None for a file that came by itself."""
        if self.uploaded_by is None:
            return None
        held_to = None if self.sender_outlets is None else frozenset(self.sender_outlets)
        return Actor(self.uploaded_by, self.sender_role, self.token_name, held_to)

    @property
    def is_from_till(self) -> bool:
        """Whether it was fetched from a till's service."""
        return self.channel not in ("", FOLDER_CHANNEL)

    @property
    def is_settled(self) -> bool:
        return self.undo_until is not None and self.undo_until <= timezone.now()

    @property
    def redo_until(self) -> datetime | None:
        """None unless it is undone, and what it held is still kept."""
        until = self.undone_at + UNDO_PERIOD if self.undone_at else None
        return until if until and until > timezone.now() else None


class HeldChunk(models.Model):
    """What is kept to import, undo or redo an upload. In the database, since workers share no disk."""

    class Holds(models.TextChoices):
        FILE = "file"  # as it was uploaded
        SALES = "sales"  # what the reader made of it
        ITEMS = "items"  # likewise
        GOODS = "goods"  # likewise, of a purchase file or a price list

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="chunks")
    holds = models.CharField(max_length=5, choices=Holds)
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"chunk {self.pk} of upload {self.upload_id}"


class DayMode(models.TextChoices):
    """What a day does to the same day in its source's earlier uploads."""

    REPLACES = "replaces"
    ADDS = "adds"  # the file had only the rest of that day
    YIELDS = "yields"  # the stored sales were kept, so it counts only while there are none


class SalesDayQuerySet(models.QuerySet["SalesDay"]):
    def in_force(self, sent_by: datetime | None = None) -> "SalesDayQuerySet":
        """The days that count. Undoing an upload brings back those that it replaced.

        With `sent_by`, it is as if the files that were saved and sent after that moment did not exist.
        """
        known = Q(upload__created_at__lte=sent_by) | Q(upload__saved_at__lte=sent_by) if sent_by else Q()
        replacing = _replacing_rows().filter(known) if sent_by else _replacing_rows()
        return self.filter(known, ~Exists(replacing), ~_has_yielded())

    def with_sales(self) -> "SalesDayQuerySet":
        """Without the days that only say that nothing was sold."""
        return self.exclude(product_ids=b"")

    def unfinished(self) -> "SalesDayQuerySet":
        """Days that a file stopped in the middle of, and that no later file has replaced or continued."""
        is_continued = Exists(_later_rows().filter(mode=DayMode.ADDS))
        return self.filter(cut_short=True).in_force().exclude(is_continued)

    def beyond_undo(self) -> "SalesDayQuerySet":
        """Days that do not count, and that no undo will bring back."""
        is_settled = Q(upload__undo_until__lte=timezone.now())
        is_replaced = Exists(_replacing_rows().filter(is_settled))
        return self.filter(is_settled).filter(Q(is_replaced) | _has_yielded())


def _same_days() -> models.QuerySet["SalesDay"]:
    """For a subquery: the same day of the same outlet and source, in any upload."""
    return SalesDay.objects.filter(
        shop=OuterRef("shop"),
        date=OuterRef("date"),
        outlet=OuterRef("outlet"),
        upload__source=OuterRef("upload__source"),
    )


def _later_rows() -> models.QuerySet["SalesDay"]:
    return _same_days().filter(upload__sequence__gt=OuterRef("upload__sequence"))


# Nearly every page needs these two subqueries, and building them takes longer than running them.
@cache
def _replacing_rows() -> models.QuerySet["SalesDay"]:
    return _later_rows().filter(mode=DayMode.REPLACES)


@cache
def _has_yielded() -> Q:
    earlier = _same_days().filter(upload__sequence__lt=OuterRef("upload__sequence"))
    return Q(mode=DayMode.YIELDS) & Q(Exists(earlier))


class SalesDay(models.Model):
    """One upload's net sales on one day, as three packed arrays with an entry per product.

    A row per product and day would mean millions of rows for a large shop, and an import that
    holds SQLite's only write lock for a minute. `ledger.py` packs and unpacks them.
    A day without a sale inside an upload's span has a row with empty arrays.
    """

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="sales_days")
    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="sales_days", db_index=False)
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="days")
    date = models.DateField()
    cut_short = models.BooleanField(default=False)
    mode = models.CharField(max_length=10, choices=DayMode, default=DayMode.REPLACES)
    total_units = models.FloatField()
    product_ids = models.BinaryField()
    units = models.BinaryField()
    revenue = models.BinaryField()

    objects = SalesDayQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["shop", "date"], name="sales_by_shop_and_date"),
            models.Index(fields=["outlet", "date"], name="sales_by_outlet_and_date"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["upload", "outlet", "date"], name="one_row_per_upload_outlet_and_day"
            )
        ]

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


class ClosureQuerySet(models.QuerySet["Closure"]):
    def standing(self) -> "ClosureQuerySet":
        """The answer "We were closed" is withdrawn for as long as one of its days has uploaded sales."""
        days = (OuterRef("first_day"), OuterRef("last_day"))
        sold = SalesDay.objects.filter(outlet=OuterRef("outlet"), date__range=days, total_units__gt=0)
        return self.exclude(Q(is_answer=True) & Q(Exists(sold.in_force())))


class Closure(models.Model):
    """Days, past or coming, on which the owner says that the shop is closed."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="closures")
    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="closures")
    name = models.CharField(_("Name"), max_length=100)
    first_day = models.DateField(_("First day"))
    last_day = models.DateField(_("Last day"))
    is_answer = models.BooleanField(default=False, editable=False)  # to a question about days without sales

    objects = ClosureQuerySet.as_manager()

    is_closure = True  # the calendar lists closures among the events

    def __str__(self) -> str:
        return self.name


class GapAnswer(models.Model):
    """What the owner said about days that a source's uploads leave out. They are not asked about again."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="gap_answers")
    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="gap_answers")
    source = models.ForeignKey(Source, models.CASCADE, null=True, blank=True)  # None: every source
    first_day = models.DateField()
    last_day = models.DateField()
    sold_nothing = models.BooleanField()  # False: it did sell, but those sales are lost

    def __str__(self) -> str:
        return f"{self.first_day} to {self.last_day}"

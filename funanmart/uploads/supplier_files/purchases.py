"""A till's purchase report, or a supplier's delivery note. Its invoices become deliveries."""

import hashlib

from django.db.models import Exists, OuterRef

from funanmart import database
from funanmart.purchasing import deliveries
from funanmart.purchasing.delivery_checks import SAME_INVOICE
from funanmart.purchasing.models import Delivery, DeliveryLine, Order, OrderLine
from funanmart.reading import FileKind, PurchaseFile
from funanmart.sales.models import Upload, UploadQuerySet, UploadState
from funanmart.shops.access import Actor
from funanmart.stock import movements
from funanmart.uploads.supplier_files import base, marks
from funanmart.uploads.supplier_files.preview import Choice, SupplierPreview
from funanmart.uploads.supplier_files.purchase_comparison import Comparison
from funanmart.uploads.supplier_files.purchase_plan import PurchasePlan
from funanmart.wording import Message, gettext_noop

SAME_NOTE = gettext_noop(
    "This has no date and no number, and the same goods as %(name)s of %(day)s. Is it another delivery?"
)


class PurchasesImporter(base.SupplierFileImporter):
    def plan(self, content: PurchaseFile, choice: Choice) -> PurchasePlan:
        earlier_marks = SupplierPreview.of(self.upload).marks if self.upload.undone_at else []
        return PurchasePlan(Comparison(self.upload, content, choice), earlier_marks)

    def prepare(self, content: PurchaseFile, is_unattended: bool) -> PurchaseFile:
        upload = self.upload
        super().prepare(content, is_unattended)
        upload.digest = hashlib.sha256(repr(content.invoices).encode()).hexdigest()
        preview = SupplierPreview.of(upload)
        is_nameless = all(invoice.day is None and not invoice.number for invoice in content.invoices)
        if (
            is_nameless
            and preview.changes_something
            and (earlier := _others(upload).filter(digest=upload.digest).first())
        ):
            day = earlier.created_at.astimezone(upload.shop.zone).date()
            preview.conflicts.append(Message(SAME_NOTE, name=earlier.file_name, day=day))
            upload.preview = preview.to_json()
        return content

    def undo(self, actor: Actor) -> None:
        """What another file lists too is then imported from that one."""
        upload = self.upload
        self.require_undoable()
        preview = SupplierPreview.of(upload)
        had_lines = upload.reported_lines.exists()
        preview.marks = marks.of(upload)
        upload.preview = preview.to_json()
        upload.save()
        _erase(upload, actor)
        super().undo(actor)
        if not had_lines:
            return
        for other in _others(upload).order_by("pk"):
            shown = SupplierPreview.of(other)
            if _overlap(preview, shown) and other.chunks.exists():
                compared = Comparison(other, PurchasesImporter(other).held_content(), shown.choice)
                PurchasePlan(compared, preview.marks).take_over()


def _others(upload: Upload) -> UploadQuerySet:
    return upload.shop.uploads.filter(kind=FileKind.PURCHASES, state=UploadState.IMPORTED).exclude(
        pk=upload.pk
    )


def _overlap(one: SupplierPreview, other: SupplierPreview) -> bool:
    if one.days is None or other.days is None:
        return False
    return one.days[0] - SAME_INVOICE <= other.days[1] and other.days[0] - SAME_INVOICE <= one.days[1]


def _erase(upload: Upload, actor: Actor) -> None:
    """Its deliveries, and the orders of nothing that they were stored under."""
    its_lines = DeliveryLine.objects.filter(delivery=OuterRef("pk"), movement__upload=upload)
    its_deliveries = upload.shop.deliveries.filter(Exists(its_lines))
    # They share one cause, which is large.
    erased = list(its_deliveries.select_related("order").prefetch_related("cause"))
    upload.reported_lines.all().delete()
    movements.erase(upload)
    deliveries.follow_up(erased, actor)
    for batch in database.batches(erased):
        Delivery.objects.filter(pk__in=[delivery.pk for delivery in batch]).delete()
        has_lines = Exists(OrderLine.objects.filter(order=OuterRef("pk")))
        Order.objects.filter(pk__in=[delivery.order_id for delivery in batch]).exclude(has_lines).delete()

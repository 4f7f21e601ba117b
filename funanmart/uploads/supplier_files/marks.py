"""What people did to a file's deliveries: payments, returns, and lines that they took back.

An undo deletes the deliveries. These marks go to those that a redo, or another file, makes in their place.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from funanmart import database
from funanmart.purchasing import deliveries
from funanmart.purchasing.models import Delivery, ReportedLine
from funanmart.sales.models import Upload
from funanmart.uploads.supplier_files.preview import Mark

PAID_AFTER = timedelta(days=14)  # a file's bill that fell due longer ago is taken to be paid

Movements = list[tuple[int, str, float]]  # each with its id, its product's code and its quantity


def of(upload: Upload) -> list[Mark]:
    marks: dict[int, Mark] = {}  # by delivery
    its_deliveries = upload.shop.deliveries.filter(lines__movement__upload=upload).distinct()
    for delivery in its_deliveries.select_related("order__supplier"):
        marks[delivery.pk] = Mark(
            outlet_id=delivery.order.outlet_id,
            supplier=_supplier_name(delivery),
            invoices={(delivery.day, delivery.invoice_number)},
            paid_on=delivery.paid_on,
            marked_paid_at=delivery.marked_paid_at,
        )
    lines = upload.movements.values_list(
        "delivery_line__delivery", "product__code", "quantity", "taken_back_at"
    )
    for pk, code, quantity, taken_back_at in lines:
        marks[pk].codes.add(code)
        if taken_back_at:
            marks[pk].taken_back.append((code, quantity or 0))
    by_other_files = ReportedLine.objects.filter(movement__upload=upload).exclude(upload=upload)
    for pk, day, number in by_other_files.values_list(
        "movement__delivery_line__delivery", "day", "invoice_number"
    ):
        marks[pk].invoices.add((day, number))
    for pk, return_id in upload.shop.supplier_returns.values_list("delivery", "pk"):
        if pk in marks:
            marks[pk].return_ids.append(return_id)
    return list(marks.values())


def put_on(stored: Sequence[Delivery], marks: Sequence[Mark], upload: Upload) -> None:
    """For deliveries that this file has just made. One without a mark is paid if it fell due long ago."""
    shop = upload.shop
    long_ago = shop.today() - PAID_AFTER
    by_invoice: dict[tuple[int, date, str], list[Mark]] = defaultdict(list)
    for each in marks:
        for day, number in each.invoices:
            by_invoice[each.outlet_id, day, number].append(each)
    movements = _movements_by_delivery(upload) if marks else {}

    taken_back = []
    for delivery in stored:
        own = movements.get(delivery.pk, [])
        alike = by_invoice[delivery.order.outlet_id, delivery.day, delivery.invoice_number]
        fitting = _fitting(alike, delivery, own)
        if fitting:
            delivery.paid_on = fitting[0].paid_on
            delivery.marked_paid_at = fitting[0].marked_paid_at
        elif delivery.due_on < long_ago:
            delivery.paid_on = delivery.due_on
        for mark in fitting:
            taken_back += _taken_back(mark, own)
            if mark.return_ids:
                shop.supplier_returns.filter(pk__in=mark.return_ids, delivery=None).update(delivery=delivery)
    database.upsert(stored, ["paid_on", "marked_paid_at"])
    if taken_back:
        deliveries.take_back(shop, taken_back, upload.sender)


def _fitting(alike: list[Mark], delivery: Delivery, movements: Movements) -> list[Mark]:
    """By the goods, since the supplier may have been renamed. Its name decides only between several."""
    codes = {code for _pk, code, _quantity in movements}
    with_its_goods = [mark for mark in alike if mark.codes & codes]
    return [mark for mark in with_its_goods if mark.supplier == _supplier_name(delivery)] or with_its_goods


def _taken_back(mark: Mark, movements: Movements) -> list[int]:
    """If just one of two equal rows was taken back, it is one again."""
    wanted = list(mark.taken_back)
    ids = []
    for pk, code, quantity in movements:
        if (code, quantity) in wanted:
            wanted.remove((code, quantity))
            ids.append(pk)
    return ids


def _movements_by_delivery(upload: Upload) -> dict[int, Movements]:
    found: dict[int, Movements] = defaultdict(list)
    columns = ("delivery_line__delivery", "pk", "product__code", "quantity")
    for delivery_id, pk, code, quantity in upload.movements.values_list(*columns):
        found[delivery_id].append((pk, code, quantity or 0))
    return found


def _supplier_name(delivery: Delivery) -> str:
    return delivery.order.supplier.name if delivery.order.supplier else ""

"""Noting which movements a purchase file's lines are, so that the next file with its headings knows them."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from funanmart import database
from funanmart.purchasing.models import Delivery, ReportedLine
from funanmart.uploads.supplier_files.invoices import Invoiced
from funanmart.uploads.supplier_files.purchase_comparison import Comparison


class Part(NamedTuple):
    """One of the movements that a line stands for."""

    movement_id: int
    quantity: float  # in the kept product's units
    factor: float  # how many of those are in one of the movement's


def note(compared: Comparison, stored: Sequence[Delivery]) -> None:
    """`stored` has a delivery for each planned one."""
    added = _added_parts(compared, stored)
    reports = []
    for line in compared.bought:
        invoiced, known = line.invoiced, line.stored
        new_parts = added[invoiced, line.product.kept_id]
        if known is None:
            reports += _shared_out(compared, line.quantity, new_parts, invoiced.invoice.number, invoiced.day)
        elif known.is_reported:  # what it has grown by joins the earlier parts, whatever its day is now
            reports += _shared_out(compared, line.growth, new_parts, known.number, known.day)
        else:
            parts = [Part(each.movement_id, each.quantity, each.factor) for each in known.entries]
            reports += _shared_out(compared, line.quantity, parts, invoiced.invoice.number, invoiced.day)
    database.insert(reports)


def _added_parts(compared: Comparison, stored: Sequence[Delivery]) -> dict[tuple[Invoiced, int], list[Part]]:
    """By invoice and kept product."""
    invoices = {delivery.pk: each.invoiced for delivery, each in zip(stored, compared.planned, strict=True)}
    movements = compared.upload.movements.values_list(
        "pk",
        "delivery_line__delivery",
        "quantity",
        "product",
        "product__merged_into",
        "product__merge_factor",
    )
    parts: dict[tuple[Invoiced, int], list[Part]] = defaultdict(list)
    for pk, delivery_id, quantity, product_id, merged_into, factor in movements:
        if delivery_id in invoices:  # or else the file brought it earlier
            part = Part(pk, (quantity or 0) * factor, factor)
            parts[invoices[delivery_id], merged_into or product_id].append(part)
    return parts


def _shared_out(
    compared: Comparison, quantity: float, parts: list[Part], number: str, day: date
) -> list[ReportedLine]:
    """They add up to the file's quantity, also if another was typed, or 8 pieces became 0.333 cartons."""
    total = sum(part.quantity for part in parts)
    return [
        ReportedLine(
            upload_id=compared.upload.pk,
            movement_id=part.movement_id,
            layout=compared.layout,
            invoice_number=number,
            day=day,
            quantity=quantity * (part.quantity / total) / part.factor,
        )
        for part in parts
    ]

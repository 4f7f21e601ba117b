"""Suppliers, known by their names."""

import re
from collections.abc import Sequence

from django import forms

from funanmart.catalog.sheets import (
    Outcome,
    SheetKind,
    cell_value,
    headings,
    once,
)
from funanmart.purchasing.forms import SupplierForm
from funanmart.purchasing.models import Supplier
from funanmart.reading import Field, SheetFile, name_key
from funanmart.shops.access import Actor
from funanmart.shops.models import Role, Shop
from funanmart.ui import formats

SUPPLIER_HEADINGS = ["supplier", "Supplier name", "Pemasok", "Nama pemasok", "Vendor", "Distributor"]
FIELDS = [
    Field("name", [*SUPPLIER_HEADINGS, "Name"], required=True),
    Field("phone", ["phone", "WhatsApp", "Phone number", "Telepon", "No HP", "No WA", "Nomor telepon"]),
    Field("lead_days", ["lead_days", "Lead time", "Days to deliver", "Lama kirim", "Waktu tunggu"], "number"),
    Field("order_weekdays", ["order_days", "Takes orders on", "Hari pesan", "Hari order"]),
    Field("minimum_order", ["minimum_order", "Minimum order value", "Minimum", "Minimal order"], "number"),
]
# By their first three letters, in English and Indonesian.
WEEKDAYS = [
    ("mon", "sen"),
    ("tue", "sel"),
    ("wed", "rab"),
    ("thu", "kam"),
    ("fri", "jum"),
    ("sat", "sab"),
    ("sun", "min"),
]


def _supplier_rows(shop: Shop) -> list[Sequence[object]]:
    return [
        (each.name, each.phone, each.lead_days, " ".join(each.weekday_names), each.minimum_order)
        for each in shop.suppliers.all()
    ]


def _take_suppliers(shop: Shop, sheet: SheetFile, outcome: Outcome, actor: Actor) -> None:
    suppliers = {name_key(each.name): each for each in shop.suppliers.all()}
    for row, key in once(((row, name_key(str(row.values["name"] or ""))) for row in sheet.rows), outcome):
        supplier = suppliers.get(key) or Supplier(shop=shop)
        given = {name: cell_value(row, name) for name in sheet.headers}
        if "order_weekdays" in given:
            given["order_weekdays"] = _weekdays(str(row.values["order_weekdays"] or ""))
        form = SupplierForm(forms.model_to_dict(supplier) | given, instance=supplier)
        if row.problems or form.errors:
            errors = [f"{sheet.headers.get(name, name)}: {each[0]}" for name, each in form.errors.items()]
            outcome.refused.append((row.line, " ".join([*map(formats.say, row.problems.values())] or errors)))
        elif form.has_changed():
            form.save()
            outcome.saved += 1
        else:
            outcome.unchanged += 1


def _weekdays(text: str) -> list[object]:
    """A word that is no weekday stays as it is, for the form to refuse. So does a range such as Mon-Fri."""
    numbers = {start: number for number, starts in enumerate(WEEKDAYS) for start in starts}
    words = re.findall(r"[^\s,;/&+]+", text.casefold())
    return [numbers.get(word[:3], word) if word.strip(".").isalpha() else word for word in words]


SHEET = SheetKind("suppliers", Role.ADMIN, headings(FIELDS), _supplier_rows, FIELDS, _take_suppliers)

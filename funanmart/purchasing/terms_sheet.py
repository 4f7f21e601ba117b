"""The terms of products. An empty cell removes a term; a column that is not there leaves it alone."""

from collections.abc import Sequence

from django import forms
from django.utils.translation import gettext as _

from funanmart.catalog.editing import require_not_merged
from funanmart.catalog.sheets import (
    CODE,
    NAME,
    Outcome,
    SheetKind,
    by_product,
    cleaned,
    headings,
    need_one_of,
    products_by_shelf,
)
from funanmart.purchasing import terms
from funanmart.purchasing.forms import TermsForm
from funanmart.purchasing.models import ProductTerms
from funanmart.purchasing.supplier_sheet import SUPPLIER_HEADINGS
from funanmart.reading import Field, SheetFile, name_key
from funanmart.shops.access import Actor
from funanmart.shops.models import Role, Shop
from funanmart.ui import formats
from funanmart.wording import UserError

FIELDS = [
    CODE,
    NAME,
    Field("supplier", SUPPLIER_HEADINGS),
    Field(
        "pack_size", ["pack_size", "Units in a pack", "Pack", "Isi", "Isi per pak", "Isi per dus"], "number"
    ),
    Field(
        "minimum_quantity",
        ["minimum_quantity", "Minimum", "MOQ", "Jumlah minimum", "Minimal pesan"],
        "number",
    ),
    Field(
        "unit_cost",
        ["unit_cost", "Cost", "Cost price", "Harga beli", "Harga modal", "Harga pokok", "Modal", "HPP"],
        "number",
    ),
    Field("price", ["price", "Selling price", "Harga jual"], "number"),
    Field("shelf_life_days", ["shelf_life_days", "Shelf life", "Masa simpan", "Umur simpan"], "number"),
    Field("service_percent", ["service_percent", "Service level", "Tingkat layanan"], "number"),
]


def _term_rows(shop: Shop) -> list[Sequence[object]]:
    stored = {
        pk: row for pk, *row in shop.product_terms.values_list("pk", "supplier__name", *terms.FIELDS[1:])
    }
    blank = [None] * len(terms.FIELDS)
    return [
        (product.code, product.name, *stored.get(product.pk, blank)) for product in products_by_shelf(shop)
    ]


def _take_terms(shop: Shop, sheet: SheetFile, outcome: Outcome, actor: Actor) -> None:
    need_one_of(sheet, FIELDS[2:])
    checks = {**TermsForm(shop).fields, "supplier": forms.CharField(max_length=100, required=False)}
    checks = {name: check for name, check in checks.items() if name in sheet.headers}
    suppliers = {name_key(each.name): each for each in shop.suppliers.all()}
    stored = {each.pk: each for each in shop.product_terms.select_related("supplier")}
    changes = {}
    for row, product in by_product(shop, sheet.rows, outcome):
        try:
            require_not_merged(product)
        except UserError as error:
            outcome.refused.append((row.line, formats.say(error.message)))
            continue
        if (values := cleaned(sheet, row, checks, outcome)) is None:
            continue
        if "supplier" in values:
            name = " ".join(values["supplier"].split())
            if name and name_key(name) not in suppliers:
                suppliers[name_key(name)] = shop.suppliers.create(name=name)
                outcome.notes.append(_("%(supplier)s is a new supplier.") % {"supplier": name})
            values["supplier"] = suppliers.get(name_key(name))
        old = stored.get(product.pk) or ProductTerms()
        if any(getattr(old, name) != value for name, value in values.items()):
            changes[product.pk] = values
        else:
            outcome.unchanged += 1
    terms.change(shop, changes)
    outcome.saved = len(changes)


SHEET = SheetKind("terms", Role.ADMIN, headings(FIELDS), _term_rows, FIELDS, _take_terms)

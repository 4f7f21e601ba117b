"""A stocktake. An empty count is no count."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from funanmart.catalog.sheets import (
    CODE,
    NAME,
    Outcome,
    SheetKind,
    by_product,
    cleaned,
    need_one_of,
    products_by_shelf,
)
from funanmart.catalog.tree import Tree
from funanmart.database import known
from funanmart.reading import Field, SheetFile
from funanmart.restock import counting, estimate
from funanmart.shops.access import Actor
from funanmart.shops.models import Role, Shop
from funanmart.stock.forms import CountForm
from funanmart.ui import formats
from funanmart.ui.forms import PastDayField

FIELDS = [
    CODE,
    NAME,
    Field(
        "quantity",
        ["count", "Counted", "Hitungan", "Stok fisik", "Stock", "In stock", "Stok", "Sisa stok", "Quantity"],
        "number",
    ),
    Field("day", ["date", "Counted on", "Tanggal hitung"], "date"),
]


def _count_rows(shop: Shop) -> list[Sequence[object]]:
    products, tree = products_by_shelf(shop), Tree(shop)
    expected = estimate.on_hand(shop, [product.pk for product in products])
    return [
        (product.code, product.name, tree.full_name(product.category_id), known(units), None, None)
        for product, units in zip(products, expected, strict=True)
    ]


def _take_counts(shop: Shop, sheet: SheetFile, outcome: Outcome, actor: Actor) -> None:
    need_one_of(sheet, FIELDS[2:3])
    filled = [row for row in sheet.rows if row.values["quantity"] is not None or "quantity" in row.problems]
    outcome.unchanged = len(sheet.rows) - len(filled)
    latest = dict(shop.movements.filter(is_last_count=True).values_list("product", "day"))
    checks = {"quantity": CountForm().fields["quantity"], "day": PastDayField(shop.today(), required=False)}
    by_day: dict[date, dict[int, float]] = defaultdict(dict)
    for row, product in by_product(shop, filled, outcome):
        if (values := cleaned(sheet, row, checks, outcome)) is None:
            continue
        day = values["day"] or shop.today()
        if day < latest.get(product.kept_id, day):
            reason = _("There is a newer count, from %(day)s.") % {
                "day": formats.day(latest[product.kept_id])
            }
            outcome.refused.append((row.line, reason))
        else:
            by_day[day][product.pk] = values["quantity"]
            outcome.saved += 1
    for day in sorted(by_day):
        counting.record(shop, by_day[day], day, actor)


SHEET = SheetKind(
    "counts",
    Role.STAFF,
    ["code", "name", "category", "expected", "count", "date"],
    _count_rows,
    FIELDS,
    _take_counts,
)

"""What all sheets share: finding a row's product, checking its cells, and reporting what is refused."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from funanmart.catalog.models import Product
from funanmart.csv_text import FORMULA_STARTS
from funanmart.reading import Field, SheetFile, SheetRow
from funanmart.shops.models import Shop
from funanmart.ui import formats
from funanmart.wording import Message, UserError, gettext_noop

# Each field's first heading is the one that downloads use.
CODE = Field("code", ["code", "Product code", "SKU", "Barcode", "PLU"])
NAME = Field("name", ["name", "Product name", "Product"])
SUPPLIER_HEADINGS = ["supplier", "Supplier name", "Pemasok", "Nama pemasok", "Vendor", "Distributor"]

NO_COLUMN = gettext_noop(
    "The sheet needs a column for one of these: %(columns)s. Download it below to see how it looks."
)


@dataclass
class Outcome:
    saved: int = 0
    unchanged: int = 0
    refused: list[tuple[int, str]] = field(default_factory=list)  # line and reason
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Kind:
    header: list[str]
    rows: Callable[[Shop], Sequence[Sequence[object]]]
    fields: list[Field]
    take_in: Callable[[Shop, SheetFile, Outcome], None]


def products_by_shelf(shop: Shop) -> list[Product]:
    return list(
        Product.objects.filter(shop=shop).on_sale().order_by("category__name", "category", "name", "pk")
    )


def need_one_of(sheet: SheetFile, wanted: list[Field]) -> None:
    for fields in ([CODE, NAME], wanted):
        if not any(each.name in sheet.headers for each in fields):
            raise UserError(Message(NO_COLUMN, columns=", ".join(each.headers[0] for each in fields)))


def by_product(
    shop: Shop, sheet: SheetFile, rows: list[SheetRow], outcome: Outcome
) -> Iterator[tuple[SheetRow, int]]:
    """By the exact code, so that 007 is not 7. By name only in a row without a code."""
    by_code, by_name = {}, defaultdict(list)
    for product_id, code, name in shop.products.values_list("pk", "code", "name"):
        by_code[code] = product_id
        by_name[name_key(name)].append(product_id)
    found = []
    for row in rows:
        code, name = cell_text(row, "code"), cell_text(row, "name")
        named = by_name.get(name_key(name), [])
        pk = by_code.get(str(row.values["code"]), by_code.get(code)) if code else None
        if "code" in row.problems:
            reason = formats.say(row.problems["code"])
        elif pk and named and pk not in named:
            # A spreadsheet turns 007 into 7, which may be another product's code.
            reason = _("The code “%(code)s” belongs to another product than “%(name)s”.")
            reason %= {"code": code, "name": name}
        elif pk or (not code and len(named) == 1):
            found.append((row, pk or named[0]))
            continue
        elif not code and named:
            reason = _("Several products are called “%(name)s”. Give the code.") % {"name": name}
        else:
            reason = _("There is no product “%(product)s”.") % {"product": code or name}
        outcome.refused.append((row.line, reason))
    return once(found, outcome)


def once(keyed: Any, outcome: Outcome) -> Iterator[tuple[SheetRow, Any]]:
    """Of rows about the same thing none is taken, since nothing says which is right."""
    groups = defaultdict(list)
    for row, key in keyed:
        groups[key].append(row)
    for key, rows in groups.items():
        if len(rows) == 1 or key == "":
            yield from ((row, key) for row in rows)
        else:
            lines = ", ".join(str(row.line) for row in rows[:10])
            reason = _("The same one is on lines %(lines)s. Keep one of them.") % {"lines": lines}
            outcome.refused.extend((row.line, reason) for row in rows)


def cleaned(
    sheet: SheetFile, row: SheetRow, checks: dict[str, forms.Field], outcome: Outcome
) -> dict[str, Any] | None:
    values = {}
    for name, check in checks.items():
        try:
            if name in row.problems:
                outcome.refused.append((row.line, formats.say(row.problems[name])))
                return None
            values[name] = check.clean(cell_value(row, name))
        except forms.ValidationError as error:
            outcome.refused.append((row.line, f"{sheet.headers[name]}: {error.messages[0]}"))
            return None
    return values


def cell_value(row: SheetRow, name: str) -> object:
    value = row.values[name]
    if isinstance(value, float):
        return int(value) if value.is_integer() else Decimal(str(value))
    return cell_text(row, name) if isinstance(value, str) else value


def cell_text(row: SheetRow, name: str) -> str:
    """Without the apostrophe that keeps a download's text from being run as a formula."""
    text = str(row.values[name] or "")
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text


def name_key(name: str) -> str:
    return " ".join(name.split()).casefold()


def headings(fields: list[Field]) -> list[str]:
    return [each.headers[0] for each in fields]

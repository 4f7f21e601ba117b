"""Sheets that are downloaded, edited and uploaded: finding a row's product, and checking its cells.

A row is taken whole or not at all, and each row that is not taken is reported.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from django import forms
from django.db import transaction
from django.utils.translation import gettext as _

from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.reading import Field, ReadOptions, SheetFile, SheetRow, read_sheet
from funanmart.shops.access import Actor
from funanmart.shops.models import Role, Shop
from funanmart.ui import formats
from funanmart.wording import Message, UserError, gettext_noop

# Each field's first heading is the one that downloads use.
CODE = Field("code", ["code", "Product code", "SKU", "Barcode", "PLU"])
NAME = Field("name", ["name", "Product name", "Product"])

Key = TypeVar("Key")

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
class SheetKind:
    name: str
    role: Role  # the least that may upload it
    header: list[str]
    rows: Callable[[Shop], Sequence[Sequence[object]]]
    fields: list[Field]
    take_in: Callable[[Shop, SheetFile, Outcome, Actor], None]


def load(shop: Shop, kind: SheetKind, path: Path, options: ReadOptions, actor: Actor) -> Outcome:
    """Raises UserError for a file that cannot be used, and then changes nothing."""
    sheet = read_sheet(path, kind.fields, options)
    outcome = Outcome(notes=[formats.say(note) for note in sheet.notes])
    with transaction.atomic():
        shop.lock()
        kind.take_in(shop, sheet, outcome, actor)
    outcome.refused.sort()
    return outcome


def products_by_shelf(shop: Shop) -> list[Product]:
    return list(
        Product.objects.filter(shop=shop).on_sale().order_by("category__name", "category", "name", "pk")
    )


def need_one_of(sheet: SheetFile, wanted: list[Field]) -> None:
    for fields in ([CODE, NAME], wanted):
        if not any(each.name in sheet.headers for each in fields):
            raise UserError(Message(NO_COLUMN, columns=", ".join(each.headers[0] for each in fields)))


def product_of(index: ProductIndex, row: SheetRow) -> Product:
    """A row whose code a spreadsheet has rounded has no code, so its name decides. Raises UserError."""
    code, name = str(row.values["code"] or ""), str(row.values["name"] or "")
    if "code" in row.problems and not name:
        raise UserError(row.problems["code"])
    return index.find(code, name)


def by_product(shop: Shop, rows: list[SheetRow], outcome: Outcome) -> Iterator[tuple[SheetRow, Product]]:
    index, matched = ProductIndex(shop), []
    for row in rows:
        try:
            matched.append((row, product_of(index, row)))
        except UserError as error:
            outcome.refused.append((row.line, formats.say(error.message)))
    return once(matched, outcome)


def once(keyed: Iterable[tuple[SheetRow, Key]], outcome: Outcome) -> Iterator[tuple[SheetRow, Key]]:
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
    return value


def headings(fields: list[Field]) -> list[str]:
    return [each.headers[0] for each in fields]

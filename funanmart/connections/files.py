"""What a till's service gave, as the files that an owner would upload."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple
from zoneinfo import ZoneInfo

from funanmart.connections.tills.base import Product, Sale
from funanmart.reading import ALL, EACH, ColumnRole, FileKind, ReadOptions
from funanmart.reading.options import RENAMED
from funanmart.shops.models import Outlet

NAMING = {
    "SKU": ColumnRole.CODE,
    "Item name": ColumnRole.NAME,
    "Variant": ColumnRole.VARIANT,
    "Category": ColumnRole.CATEGORY,
}
SALES = {
    "Date": ColumnRole.DATE,
    "Outlet": ColumnRole.OUTLET,
    **NAMING,
    "Quantity": ColumnRole.QUANTITY,
    "Line total": ColumnRole.TOTAL,
}
ITEMS = {
    **NAMING,
    "Barcode": ColumnRole.BARCODE,
    "Cost": ColumnRole.COST,
    "Supplier": ColumnRole.SUPPLIER,
    "Sold by weight": ColumnRole.WEIGHED,
    "Archived": ColumnRole.ARCHIVED,
    "In stock": ColumnRole.STOCK,
    "SKU of included item": ColumnRole.PART_CODE,
    "Quantity of included item": ColumnRole.PART_QUANTITY,
}


class File(NamedTuple):
    content: io.BytesIO
    options: ReadOptions  # so that the reader has nothing to guess


class Line(NamedTuple):
    day: date
    outlet: Outlet
    product: str  # the till's id
    naming: tuple[str, ...]


class DailySales:
    """Net units and money by day, outlet and product. Receipts themselves are not kept."""

    def __init__(
        self, products: Mapping[str, Product], outlets: Mapping[str, Outlet], zone: ZoneInfo
    ) -> None:
        self.products, self.outlets, self.zone = products, outlets, zone
        self.units: dict[Line, float] = defaultdict(float)
        self.money: dict[Line, float] = defaultdict(float)

    def add(self, sales: Iterable[Sale], first_day: date, last_day: date) -> None:
        for sale in sales:
            day = sale.moment.astimezone(self.zone).date()
            if sale.store in self.outlets and first_day <= day <= last_day:
                # What the till has deleted since is known only from its receipts.
                product = self.products.get(sale.product) or Product(sale.code, sale.name, sale.variant)
                line = Line(day, self.outlets[sale.store], sale.product, _naming(product))
                self.units[line] += sale.quantity
                if sale.amount is not None:
                    self.money[line] += sale.amount

    def totals(self) -> dict[tuple[date, int], float]:
        """By day and outlet's id."""
        totals: dict[tuple[date, int], float] = defaultdict(float)
        for line, units in self.units.items():
            totals[line.day, line.outlet.pk] += units
        return totals

    def sold_on(self, day: date, outlet: Outlet) -> dict[str, float]:
        """By the till's id."""
        return {
            line.product: units
            for line, units in self.units.items()
            if (line.day, line.outlet) == (day, outlet)
        }

    def as_file(self, first_day: date, last_day: date) -> File:
        """With one outlet no line names it, since the upload does."""
        names_outlets = len(set(self.outlets.values())) > 1
        rows = (
            (
                line.day,
                line.outlet if names_outlets else "",
                *line.naming,
                _number(units),
                _number(self.money.get(line)),
            )
            for line, units in sorted(self.units.items(), key=lambda item: item[0].day)
            if first_day <= line.day <= last_day
        )
        return _file(SALES, rows, FileKind.SALES)


def item_list(products: Mapping[str, Product], stock: Mapping[str, float]) -> File:
    """`stock` is by the till's id. A product's further parts follow in rows of their own."""
    rows: list[tuple[object, ...]] = []
    for pk, product in products.items():
        parts = [
            (products[part].code, _number(units)) for part, units in product.parts.items() if part in products
        ]
        first, *others = parts or [("", "")]
        marks = ("Y" if mark else "N" for mark in (product.is_weighed, product.is_archived))
        count = _number(stock.get(pk) if product.has_stock else None)
        rows.append(
            (
                *_naming(product),
                product.barcode,
                _number(product.cost),
                product.supplier,
                *marks,
                count,
                *first,
            )
        )
        rows += [("",) * (len(ITEMS) - 2) + part for part in others]
    return _file(ITEMS, rows, FileKind.ITEMS)


def _naming(product: Product) -> tuple[str, ...]:
    return product.code, product.name, product.variant, product.category


def _number(value: float | None) -> str:
    return "" if value is None else f"{value + 0.0:.4f}"


def _file(columns: dict[str, ColumnRole], rows: Iterable[tuple[object, ...]], kind: FileKind) -> File:
    text = io.StringIO()
    csv.writer(text).writerows([columns, *rows])
    options = ReadOptions(
        dict(enumerate(columns.values())),
        date_order="ymd",
        decimal_mark="point",
        outlets=(EACH,),
        encoding="utf-8",
        kind=kind.value,
        old_names={ALL: RENAMED},
    )
    return File(io.BytesIO(text.getvalue().encode(errors="replace")), options)

"""What a till's service gave, in the form that the reader gives to a file."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from funanmart.connections.tills.base import Product, Sale
from funanmart.reading import Column, ColumnRole, FileKind, Item, ItemList, Layout, SalesFile, naming
from funanmart.reading.items.listing import drop_stock_if_all_zero
from funanmart.reading.items.result import Amount
from funanmart.reading.naming import Naming
from funanmart.shops.models import Outlet

# Only so that a message about a value can say which it is.
ITEM_HEADINGS = {ColumnRole.STOCK: "In stock", ColumnRole.COST: "Cost", ColumnRole.SUPPLIER: "Supplier"}


class Line(NamedTuple):
    day: date
    outlet: Outlet
    product: str  # the till's id
    naming: Naming


class DailySales:
    """Net units and money by day, outlet and product. Receipts themselves are not kept."""

    def __init__(
        self, products: Mapping[str, Product], outlets: Mapping[str, Outlet], zone: ZoneInfo
    ) -> None:
        self.products, self.outlets, self.zone = products, outlets, zone
        self.units: dict[Line, float] = defaultdict(float)
        self.money: dict[Line, float] = defaultdict(float)
        self.cancelled: set[tuple[date, Outlet]] = set()

    def add(self, sales: Iterable[Sale], first_day: date, last_day: date) -> None:
        for sale in sales:
            day = sale.moment.astimezone(self.zone).date()
            if sale.store not in self.outlets or not first_day <= day <= last_day:
                continue
            # What the till has deleted since is known only from its receipts.
            product = self.products.get(sale.product) or Product(sale.code, sale.name, sale.variant)
            line = Line(day, self.outlets[sale.store], sale.product, _naming(product))
            if not line.naming.is_product:
                continue
            self.units[line] += sale.quantity
            if sale.amount is not None:
                self.money[line] += sale.amount
            if sale.quantity == 0:
                self.cancelled.add((day, line.outlet))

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

    def as_table(self, first_day: date, last_day: date) -> SalesFile:
        """With one outlet it names none, since the upload does."""
        lines = sorted(
            (line for line in self.units if first_day <= line.day <= last_day), key=lambda line: line.day
        )
        outlets = list(dict.fromkeys(line.outlet for line in lines))
        products, numbers = naming.sold_products([line.naming for line in lines])
        columns = {"date": pd.to_datetime([line.day for line in lines]), "product": numbers}
        names_outlets = len(set(self.outlets.values())) > 1
        if names_outlets:
            columns["outlet"] = np.array([outlets.index(line.outlet) for line in lines], np.int16)
        amounts = {
            "quantity": [self.units[line] for line in lines],
            "revenue": [self.money.get(line, np.nan) for line in lines],
        }
        daily = pd.DataFrame(columns | amounts).groupby(list(columns), as_index=False).sum(min_count=1)
        cancelled = (
            (day, outlets.index(outlet))
            for day, outlet in self.cancelled
            if outlet in outlets and first_day <= day <= last_day
        )
        return SalesFile(
            products,
            daily.round({"quantity": 4, "revenue": 4}),
            len(lines),
            outlets=tuple(map(str, outlets)) if names_outlets else (),
            cancelled_days=frozenset(cancelled),
        )


def item_list(products: Mapping[str, Product], stock: Mapping[str, float]) -> ItemList:
    """`stock` is by the till's id."""
    listed = naming.listed_products([_naming(product) for product in products.values()])
    codes = {pk: in_file.code for pk, in_file in zip(products, listed, strict=True) if in_file}
    items = []
    for number, ((pk, product), in_file) in enumerate(zip(products.items(), listed, strict=True), start=1):
        if in_file is None:
            continue
        item = Item(number, in_file, is_weighed=product.is_weighed, is_archived=product.is_archived)
        if product.has_stock and pk in stock:
            item.stock = [Amount(round(stock[pk], 4))]
        if product.cost:
            item.terms[ColumnRole.COST.value] = float(product.cost)
        if product.supplier:
            item.terms[ColumnRole.SUPPLIER.value] = product.supplier
        item.parts = {codes[part]: units for part, units in product.parts.items() if part in codes}
        items.append(item)
    drop_stock_if_all_zero(items)
    columns = tuple(Column(n, heading, role, ()) for n, (role, heading) in enumerate(ITEM_HEADINGS.items()))
    return ItemList(items, Layout(columns, "", 0, kind=FileKind.ITEMS.value))


def _naming(product: Product) -> Naming:
    return Naming(product.code, product.name, product.variant, product.category, product.barcode)

"""The products behind each figure of the overview."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from forecasting.arrays import Bools, Floats, Ints
from funanmart.catalog.product_index import ProductRows
from funanmart.reports import rules
from funanmart.reports.analysis import LOOK_BACK, Analysis
from funanmart.stock import losses
from funanmart.ui import formats

UNITS, MONEY, DAY = "units", "money", "day"


@dataclass(frozen=True, eq=False)
class Column:
    key: str  # its heading in a download
    label: str
    values: Floats
    kind: str = UNITS

    def raw(self, row: int) -> float | date | None:
        value = float(self.values[row])
        if np.isnan(value):
            return None
        return date.fromordinal(int(value)) if self.kind == DAY else value

    def text(self, row: int, currency: str) -> str:
        value = self.raw(row)
        if value is None:
            return "–"
        if isinstance(value, date):
            return formats.short_day(value)
        return formats.money(value, currency) if self.kind == MONEY else formats.units(value)


@dataclass(frozen=True, eq=False)
class Listing:
    title: str
    explanation: str
    rows: Ints  # positions in the analysis, in the order shown
    columns: list[Column]

    def sum_of(self, key: str) -> float | None:
        """None where no listed product has the figure."""
        values = np.array([column.values[self.rows] for column in self.columns if column.key == key])
        return None if np.isnan(values).all() else float(np.nansum(values))


def largest_first(chosen: Bools, *by: Floats) -> Ints:
    order = np.lexsort([-np.nan_to_num(values) for values in reversed(by)])
    return order[chosen[order]]


def sold(shop: Analysis) -> Listing:
    columns = [Column("sold", _("Sold"), shop.sold)]
    if shop.has_money:
        columns.append(Column("revenue", _("Takings"), shop.sold_value, MONEY))
    span = formats.day_range(shop.recent.first_day, shop.recent.last_day)
    return Listing(_("Sold lately"), span, largest_first(shop.sold != 0, columns[-1].values), columns)


def expected(shop: Analysis) -> Listing:
    columns = [Column("expected", _("Expected"), shop.expected)]
    if shop.has_money:
        columns.append(Column("expected_revenue", _("Takings"), shop.expected_value, MONEY))
    span = formats.day_range(shop.coming.first_day, shop.coming.last_day)
    return Listing(
        _("The next four weeks"), span, largest_first(shop.expected > 0, columns[-1].values), columns
    )


def running_out(shop: Analysis) -> Listing:
    return Listing(
        _("Runs out soon"),
        _("Counted products that will be gone within a week."),
        largest_first(shop.runs_out_soon, -shop.plan.runs_out, shop.expected),
        [
            Column("stock", _("In stock"), shop.plan.on_hand),
            Column("runs_out", _("Runs out"), shop.plan.runs_out, DAY),
        ],
    )


def moving(direction: int, shop: Analysis) -> Listing:
    before, after = shop.before_and_after
    change = direction * (after - before)
    if shop.compared_weeks:
        explanation = _("Units in the last %(days)s days against the %(days)s days before.") % {
            "days": 7 * shop.compared_weeks
        }
    else:
        explanation = _("This needs two weeks of sales.")
    return Listing(
        _("Rising") if direction > 0 else _("Falling"),
        explanation,
        largest_first(rules.has_moved(before, after) & (change > 0), change),
        [Column("before", _("Before"), before), Column("now", _("Now"), after)],
    )


def in_class(letter: str, shop: Analysis) -> Listing:
    explanations = {
        "A": _("Your best sellers. Never let them run out."),
        "B": _("Steady sellers. Check them every week or two."),
        "C": _("Slow sellers. Keep little of them."),
    }
    if shop.has_money:
        column = Column("revenue", _("Takings"), shop.weight, MONEY)
    else:
        column = Column("sold", _("Sold"), shop.weight)
    rows = largest_first(shop.classes == letter, shop.weight)
    return Listing(_("Class %(letter)s") % {"letter": letter}, explanations[letter], rows, [column])


def dead_stock(shop: Analysis) -> Listing:
    value = shop.at_cost(shop.plan.on_hand)
    return Listing(
        _("Dead stock"),
        _("In stock, but not sold in the last eight weeks of sales."),
        largest_first(shop.is_dead, value, shop.plan.on_hand),
        [
            Column("stock", _("In stock"), shop.plan.on_hand),
            Column("value", _("Money tied up"), value, MONEY),
        ],
    )


def overstock(shop: Analysis) -> Listing:
    value = shop.at_cost(shop.surplus)
    return Listing(
        _("Overstock"),
        _("More in stock than eight weeks are expected to sell."),
        largest_first(shop.surplus > 0, value, shop.surplus),
        [Column("surplus", _("Too many"), shop.surplus), Column("value", _("Money tied up"), value, MONEY)],
    )


def lost(shop: Analysis) -> Listing:
    since = shop.shop.today() - timedelta(days=LOOK_BACK)
    gone = losses.since(shop.outlet, ProductRows.load(shop.shop, shop.ids), since)
    units = gone.wasted + gone.missing
    return Listing(
        _("Losses"),
        _("The last twelve weeks, at cost. A count shows a loss once the sales up to it are uploaded."),
        largest_first(units > 0, shop.at_cost(units), units),
        [
            Column("wasted", _("Spoilt or lost"), gone.wasted),
            Column("missing", _("Missing at counts"), gone.missing),
            Column("value", _("Money lost"), shop.at_cost(units), MONEY),
        ],
    )


LISTINGS: dict[str, Callable[[Analysis], Listing]] = {
    "sold": sold,
    "expected": expected,
    "running-out": running_out,
    "rising": partial(moving, 1),
    "falling": partial(moving, -1),
    **{f"class-{letter.lower()}": partial(in_class, letter) for letter in "ABC"},
    "dead-stock": dead_stock,
    "overstock": overstock,
    "losses": lost,
}


def lines(shop: Analysis, listing: Listing, rows: Any, products: dict[int, Any]) -> list[dict[str, Any]]:
    """These rows as `reports/lines.html` shows them. `products` has them by id."""
    return [
        {
            "product": products[shop.ids[row]],
            "cells": [column.text(row, shop.shop.currency) for column in listing.columns],
        }
        for row in rows
    ]

"""Several outlets' stock and suggestions added up, with one row for each product."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from forecasting.arrays import Floats
from forecasting.ordering.packs import DECIMALS
from funanmart.catalog.models import Product
from funanmart.purchasing.models import Supplier
from funanmart.restock import suggestion_rows
from funanmart.restock.plan import Plan
from funanmart.restock.suggestion_rows import SuggestionRow


@dataclass(frozen=True)
class Total:
    """As a SuggestionRow. A sum is over the outlets that know the figure, and None if none does."""

    product: Product
    supplier: Supplier | None  # None also where the outlets differ
    unit_cost: float | None  # likewise
    stock: float | None
    on_order: float | None
    expected: float | None
    target: float | None
    order: float | None
    without_count: float | None
    order_on: date
    warnings: list[str]

    @property
    def to_order(self) -> float | None:
        return self.order or self.without_count


def stock(by_outlet: Sequence[Floats]) -> Floats:
    """Of the outlets in which it is known."""
    return np.where(np.isnan(by_outlet).all(axis=0), np.nan, np.nansum(by_outlet, axis=0)).round(DECIMALS)


def by_urgency(plans: Sequence[Plan]) -> list[int]:
    """The plans have the same products. Each comes where it stands in the outlet that needs it most."""
    ranks = np.min([plan.by_urgency().argsort() for plan in plans], axis=0)
    return ranks.argsort(kind="stable").tolist()


def build(plans: Sequence[Plan], rows: list[int]) -> list[Total]:
    by_outlet = [suggestion_rows.build(plan, rows) for plan in plans]
    sells = [not plan.outlet.is_store_room for plan in plans]
    return [_total(own, sells if any(sells) else [True] * len(plans)) for own in zip(*by_outlet, strict=True)]


def _total(rows: Sequence[SuggestionRow], sells: list[bool]) -> Total:
    """A store room's demand is the others', and is not counted twice."""
    first, selling = rows[0], [row for row, counts in zip(rows, sells, strict=True) if counts]
    return Total(
        product=first.product,
        supplier=first.supplier if all(row.supplier == first.supplier for row in rows) else None,
        unit_cost=first.unit_cost if all(row.unit_cost == first.unit_cost for row in rows) else None,
        stock=_sum(row.stock for row in rows),
        on_order=_sum(row.on_order for row in rows),
        expected=_sum(row.expected for row in selling),
        target=_sum(row.target for row in selling),
        order=_sum(row.order for row in rows),
        without_count=_sum(row.without_count for row in rows),
        order_on=min((row.order_on for row in rows if row.to_order), default=first.order_on),
        warnings=list(dict.fromkeys(word for row in rows for word in row.warnings)),
    )


def _sum(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return round(sum(known), DECIMALS) if known else None

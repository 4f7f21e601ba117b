"""A plan's rows as objects, for the few that a page shows."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from forecasting.ordering.policy import NEW_DAYS
from funanmart.catalog.models import Product
from funanmart.database import as_date, known
from funanmart.purchasing.models import Supplier, pack_name
from funanmart.restock.plan import Plan, Verdict


@dataclass(frozen=True)
class SuggestionRow:
    """None is unknown."""

    product: Product
    supplier: Supplier | None
    state: Verdict
    expected: float
    days: int  # that `expected` and `target` are for
    target: float
    stock: float | None
    is_estimate: bool
    counted_on: date | None
    on_order: float
    is_overdue: bool
    in_draft: float
    incoming: float  # by suggested transfers
    outgoing: float
    order: float | None
    without_count: float | None  # the order while the stock is unknown
    packs: int | None
    pack_size: float | None  # None: not bought in packs
    order_on: date
    is_later: bool
    runs_out: date | None
    is_out: bool
    runs_out_before_delivery: bool
    unit_cost: float | None
    loss: float  # on each unit that is sold, if the cost is above the price
    will_spoil: float  # units of the stock
    empty_days: int  # between two deliveries
    is_new: bool
    is_quiet: bool

    @property
    def to_order(self) -> float | None:
        return self.order or self.without_count

    @property
    def is_sold_at_a_loss(self) -> bool:
        return round(self.loss, 3) > 0

    @property
    def pack_name(self) -> str:
        return pack_name(self.product, self.pack_size, self.supplier)

    @property
    def warnings(self) -> list[str]:
        """As fixed words, for programs."""
        cases = {
            "count_again": self.state == Verdict.RECOUNT,
            "would_not_keep": self.state == Verdict.WOULD_SPOIL,
            "overdue": self.is_overdue,
            "runs_out_before_delivery": self.runs_out_before_delivery,
            "will_spoil": self.will_spoil > 0,
            "slow_seller": self.state == Verdict.SLOW,
            "empty_between_deliveries": self.empty_days > 0,
            "new_product": self.is_new,
            "gone_quiet": self.is_quiet,
            "transfer_first": self.incoming > 0,
            "waits_for_store_room": self.state == Verdict.STORE_ROOM,
            "sold_at_a_loss": self.is_sold_at_a_loss,
        }
        return [word for word, applies in cases.items() if applies]


def build(plan: Plan, rows: Iterable[int]) -> list[SuggestionRow]:
    rows = list(rows)
    products = Product.objects.in_bulk(plan.product_ids[rows].tolist())
    target = plan.policy.target(np.isin(np.arange(plan.rows.size), rows))
    is_overdue = plan.open_orders.is_overdue(plan.today)
    return [_row(plan, row, products[plan.product_ids[row]], target[row], is_overdue[row]) for row in rows]


def _row(plan: Plan, row: int, product: Product, target: float, is_overdue: bool) -> SuggestionRow:
    pack_size, packs = known(plan.terms.pack_size[row]), known(plan.packs[row])
    return SuggestionRow(
        product=product,
        supplier=plan.suppliers.get(plan.terms.supplier[row]),
        state=Verdict(int(plan.states[row])),
        expected=float(plan.expected[row]),
        days=int(plan.next_arrives[row] - plan.stock.first_day[row]),
        target=float(target),
        stock=known(plan.on_hand[row]),
        is_estimate=bool(plan.stock.estimated[row] > 0),
        counted_on=as_date(plan.stock.recorded.counted_on[row]),
        on_order=float(plan.on_order[row]),
        is_overdue=bool(is_overdue),
        in_draft=float(plan.in_drafts[row]),
        incoming=float(plan.sharing.incoming[row]),
        outgoing=float(plan.sharing.outgoing[row]),
        order=known(plan.quantity[row]),
        without_count=known(plan.without_count[row]),
        packs=None if packs is None else round(packs),
        pack_size=None if pack_size == 1 else pack_size,
        order_on=date.fromordinal(plan.order_on[row]),
        is_later=bool(plan.order_on[row] > plan.today.toordinal()),
        runs_out=as_date(plan.runs_out[row]),
        is_out=bool(plan.on_hand[row] == 0),
        runs_out_before_delivery=bool(plan.runs_out[row] < plan.arrives[row]),
        unit_cost=known(plan.terms.unit_cost[row]),
        loss=float(np.fmax(plan.terms.unit_cost[row] - plan.price[row], 0)) if plan.price[row] > 0 else 0.0,
        will_spoil=float(plan.will_spoil[row]),
        empty_days=int(plan.empty_days[row]),
        is_new=bool(plan.forecasts.days_on_sale[row] < NEW_DAYS),
        is_quiet=bool(plan.forecasts.days_quiet[row] > 0),
    )


@dataclass(frozen=True)
class Basket:
    """What is suggested from one supplier."""

    supplier: Supplier | None
    order_on: date
    products: int
    value: float  # of the products that have a cost
    without_cost: int
    without_count: int
    is_drafted: bool

    @property
    def below_minimum(self) -> float:
        minimum = self.supplier.minimum_order if self.supplier and not self.without_cost else None
        return max(float(minimum or 0) - self.value, 0.0)


def baskets(plan: Plan) -> list[Basket]:
    """By order day, and then by name."""
    by_supplier = []
    values = plan.to_order * plan.terms.unit_cost
    for pk in np.unique(plan.terms.supplier[plan.is_suggested]).tolist():
        rows = np.flatnonzero(plan.is_suggested & (plan.terms.supplier == pk))
        by_supplier.append(
            Basket(
                plan.suppliers.get(pk),
                date.fromordinal(plan.order_on[rows[0]]),
                len(rows),
                float(np.nansum(values[rows])),
                int(np.isnan(values[rows]).sum()),
                int(plan.is_uncounted[rows].sum()),
                bool(plan.in_drafts[rows].any()),
            )
        )
    return sorted(
        by_supplier, key=lambda each: (each.order_on, not each.supplier, str(each.supplier).casefold())
    )

"""Filling draft orders with the suggestions."""

from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np
from django.db import transaction
from django.db.models import F, QuerySet

from forecasting.arrays import Bools, Floats
from forecasting.ordering import packs
from funanmart import database
from funanmart.catalog.models import Product, ProductQuerySet
from funanmart.database import known
from funanmart.forecasts.models import Run
from funanmart.purchasing import drafts, offers, orders, terms
from funanmart.purchasing.models import Order, OrderLine, OrderState
from funanmart.purchasing.terms import NO_SUPPLIER
from funanmart.restock.plan import Plan
from funanmart.restock.transfers import plan_for
from funanmart.shops.models import Outlet


@transaction.atomic
def make(outlet: Outlet, run: Run, supplier_ids: Collection[int] | None = None) -> list[Order]:
    """One draft per supplier: by default, for those who take orders today.

    A draft that exists is brought up to date, except for the lines that a person has set.
    """
    run.shop.lock()
    plan = plan_for(outlet, run)
    scope = plan.is_due if supplier_ids is None else np.isin(plan.terms.supplier, list(supplier_ids))
    return fill(plan, np.where(scope, plan.to_order, np.nan), scope, chosen=False)


def fill(plan: Plan, quantities: Floats, scope: Bools, chosen: bool) -> list[Order]:
    """Put `quantities` in the drafts, in place of the suggested lines of the suppliers in `scope`.

    `chosen` quantities also replace those that a person has set. Call it with the shop locked.
    """
    outlet, suppliers = plan.outlet, set(plan.terms.supplier[scope].tolist())
    set_by_hand, shrunk = _clear(outlet, suppliers, set(plan.product_ids[scope].tolist()), also_chosen=chosen)
    rows_of = defaultdict(list)
    for row in np.flatnonzero(quantities >= 0 if chosen else quantities > 0).tolist():
        if plan.product_ids[row] not in set_by_hand:
            rows_of[int(plan.terms.supplier[row])].append(row)
    for supplier, rows in rows_of.items():
        if quantities[rows].any():
            draft = drafts.start(outlet, plan.suppliers.get(supplier))
            _add_lines(draft, plan, {row: quantities[row] for row in rows}, chosen)
    outlet.orders.filter(pk__in=shrunk, lines=None).delete()
    open_drafts = outlet.orders.purchases().filter(state=OrderState.DRAFT)
    return [draft for draft in open_drafts if (draft.supplier_id or NO_SUPPLIER) in suppliers]


def _clear(
    outlet: Outlet, suppliers: set[int], products: set[int], also_chosen: bool
) -> tuple[set[int], set[int]]:
    """Delete the draft lines of these suppliers and products.

    Gives the products whose lines stay because a person has set them, and the drafts that lost lines.
    """
    stale, set_by_hand, shrunk = [], set(), set()
    lines = _draft_lines(outlet)
    for line in lines.select_related("order", "product"):
        if line.chosen and not also_chosen:
            set_by_hand.add(line.product.kept_id)
        elif line.product.kept_id in products or (line.order.supplier_id or NO_SUPPLIER) in suppliers:
            stale.append(line.pk)
            shrunk.add(line.order_id)
    OrderLine.objects.filter(pk__in=stale).delete()
    return set_by_hand, shrunk


@transaction.atomic
def top_up(order: Order, run: Run) -> None:
    """Add what will sell soonest, until the draft reaches its supplier's minimum."""
    if not drafts.hold(order) or not (gap := drafts.below_minimum([order])):
        return
    lines = {line.product_id: line for line in order.lines.all()}
    own = _products_of(order).order_by("pk")
    ids = [pk for pk in own.values_list("pk", flat=True) if pk not in lines or not _was_cut(lines[pk])]
    plan = plan_for(order.outlet, run, ids)
    policy = plan.policy
    now = packs.at_least(np.array([lines[pk].quantity if pk in lines else 0 for pk in ids]), policy.pack)
    larger = fill_up(plan, now, plan.terms.unit_cost, float(gap))
    rows = np.flatnonzero(larger > now).tolist()
    order.lines.filter(product__in=[ids[row] for row in rows]).delete()
    _add_lines(order, plan, {row: larger[row] * policy.pack[row] for row in rows}, chosen=True)
    # So that it shows if a person cuts one of these again.
    order.lines.filter(product__in=[ids[row] for row in rows]).update(suggested=F("quantity"))


def _was_cut(line: OrderLine) -> bool:
    """Whether a person has asked for less than was suggested, or has typed the number with no suggestion."""
    return line.chosen and (not line.quantity or line.suggested is None or line.quantity < line.suggested)


def fill_up(plan: Plan, now: Floats, cost: Floats, gap: float) -> Floats:
    """These packs, with more of the products that have a `cost`, until they cost `gap` more."""
    policy, rate = plan.policy, plan.outlook.usual_day * ~(plan.is_skipped | plan.sharing.is_bought_elsewhere)
    return packs.top_up(now, policy.pack, policy.fewest, policy.most, plan.surplus, rate, cost, gap)


def outdated_lines(order: Order, run: Run) -> int:
    """How many lines `make` would change, add or remove. 0 for a draft that a person wrote."""
    if order.from_outlet or not order.lines.filter(suggested__isnull=False).exists():
        return 0
    own = _products_of(order).exclude(pk__in=_draft_lines(order.outlet).filter(chosen=True).values("product"))
    plan = plan_for(order.outlet, run, list(own.values_list("pk", flat=True)))
    now = zip(
        plan.product_ids[plan.is_suggested].tolist(), plan.to_order[plan.is_suggested].tolist(), strict=True
    )
    drafted = order.lines.filter(chosen=False).values_list("product", "quantity")
    return len({pk for pk, _ in set(now) ^ set(drafted)})


def _products_of(order: Order) -> ProductQuerySet:
    return Product.objects.filter(
        terms.bought_from(order.outlet, order.supplier_id), shop=order.shop
    ).on_sale()


def _draft_lines(outlet: Outlet) -> QuerySet[OrderLine]:
    return orders.lines_of(outlet).filter(order__state=OrderState.DRAFT, order__from_outlet=None)


def _add_lines(order: Order, plan: Plan, quantities: Mapping[int, float], chosen: bool) -> None:
    """`quantities` are by the plan's rows."""
    ids = {row: int(plan.product_ids[row]) for row in quantities}
    conditions = offers.conditions(order.outlet, order.supplier_id, list(ids.values()))
    lines = []
    for row, quantity in quantities.items():
        line = drafts.line_on(conditions[ids[row]], order, ids[row], float(quantity))
        line.pack_size = known(plan.terms.pack_size[row])  # the quantity was worked out in these
        line.chosen = chosen
        line.suggested = known(plan.to_order[row]) or 0.0
        line.without_count = bool(plan.is_uncounted[row])
        lines.append(line)
    database.insert(lines)

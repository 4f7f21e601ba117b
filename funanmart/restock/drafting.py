"""Filling draft orders with the suggestions."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

import numpy as np
from django.db import transaction

from forecasting.arrays import Bools, Floats
from forecasting.ordering import packs
from funanmart.catalog.models import Product
from funanmart.database import BATCH_SIZE, known
from funanmart.forecasts.models import Run
from funanmart.purchasing import drafts
from funanmart.purchasing.models import Order, OrderLine, OrderState
from funanmart.purchasing.terms import NO_SUPPLIER
from funanmart.restock.plan import Plan
from funanmart.shops.models import Shop


@transaction.atomic
def make(run: Run, supplier_ids: Collection[int] | None = None) -> list[Order]:
    """One draft per supplier: by default, for those who take orders today.

    A draft that exists is brought up to date, except for the lines that a person has set.
    """
    run.shop.lock()
    plan = Plan(run)
    scope = plan.is_due if supplier_ids is None else np.isin(plan.terms.supplier, list(supplier_ids))
    return fill(plan, np.where(scope, plan.to_order, np.nan), scope, chosen=False)


def fill(plan: Plan, quantities: Floats, scope: Bools, chosen: bool) -> list[Order]:
    """Put `quantities` in the drafts, in place of the suggested lines of the suppliers in `scope`.

    `chosen` quantities also replace those that a person has set. Call it with the shop locked.
    """
    shop, suppliers = plan.shop, set(plan.terms.supplier[scope].tolist())
    set_by_hand, shrunk = _clear(shop, suppliers, set(plan.product_ids[scope].tolist()), also_chosen=chosen)
    rows_of = defaultdict(list)
    for row in np.flatnonzero(quantities >= 0 if chosen else quantities > 0).tolist():
        if plan.product_ids[row] not in set_by_hand:
            rows_of[int(plan.terms.supplier[row])].append(row)
    for supplier, rows in rows_of.items():
        if quantities[rows].any():
            draft = drafts.start(shop, plan.suppliers.get(supplier))
            lines = (_line(draft, plan, row, quantities[row], chosen) for row in rows)
            OrderLine.objects.bulk_create(lines, BATCH_SIZE)
    shop.orders.filter(pk__in=shrunk, lines=None).delete()
    open_drafts = shop.orders.filter(state=OrderState.DRAFT)
    return [draft for draft in open_drafts if (draft.supplier_id or NO_SUPPLIER) in suppliers]


def _clear(
    shop: Shop, suppliers: set[int], products: set[int], also_chosen: bool
) -> tuple[set[int], set[int]]:
    """Delete the draft lines of these suppliers and products.

    Gives the products whose lines stay because a person has set them, and the drafts that lost lines.
    """
    stale, set_by_hand, shrunk = [], set(), set()
    lines = shop.order_lines.filter(order__state=OrderState.DRAFT)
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
    if not drafts.hold(order) or not (gap := drafts.below_minimum(order)):
        return
    lines = {line.product_id: line for line in order.lines.all()}
    own = Product.objects.filter(terms__supplier=order.supplier).on_sale().order_by("pk")
    # What a person took out stays out.
    ids = [pk for pk in own.values_list("pk", flat=True) if pk not in lines or lines[pk].quantity]
    plan = Plan(run, ids)
    policy = plan.policy
    now = packs.at_least(np.array([lines[pk].quantity if pk in lines else 0 for pk in ids]), policy.pack)
    larger = fill_up(plan, now, plan.terms.unit_cost, float(gap))
    rows = np.flatnonzero(larger > now).tolist()
    order.lines.filter(product__in=[ids[row] for row in rows]).delete()
    OrderLine.objects.bulk_create(
        _line(order, plan, row, larger[row] * policy.pack[row], True) for row in rows
    )


def fill_up(plan: Plan, now: Floats, cost: Floats, gap: float) -> Floats:
    """These packs, with more of the products that have a `cost`, until they cost `gap` more."""
    policy, rate = plan.policy, plan.outlook.usual_day * ~plan.is_skipped
    return packs.top_up(now, policy.pack, policy.fewest, policy.most, plan.surplus, rate, cost, gap)


def outdated_lines(order: Order, run: Run) -> int:
    """How many lines `make` would change, add or remove. 0 for a draft that a person wrote."""
    if not order.lines.filter(suggested__isnull=False).exists():
        return 0
    by_hand = order.shop.order_lines.filter(order__state=OrderState.DRAFT, chosen=True).values("product")
    own = (
        Product.objects.filter(shop=order.shop, terms__supplier=order.supplier)
        .on_sale()
        .exclude(pk__in=by_hand)
    )
    plan = Plan(run, list(own.values_list("pk", flat=True)))
    now = zip(
        plan.product_ids[plan.is_suggested].tolist(), plan.to_order[plan.is_suggested].tolist(), strict=True
    )
    drafted = order.lines.filter(chosen=False).values_list("product", "quantity")
    return len({pk for pk, _ in set(now) ^ set(drafted)})


def _line(order: Order, plan: Plan, row: int, quantity: float, chosen: bool) -> OrderLine:
    cost = known(plan.terms.unit_cost[row])
    return OrderLine(
        shop=plan.shop,
        order=order,
        product_id=int(plan.product_ids[row]),
        quantity=round(float(quantity), packs.DECIMALS),
        pack_size=known(plan.terms.pack_size[row]),
        unit_cost=None if cost is None else Decimal(f"{cost:.3f}"),
        chosen=chosen,
        suggested=known(plan.to_order[row]) or 0.0,
        without_count=bool(plan.is_uncounted[row]),
    )

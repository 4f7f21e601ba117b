"""Draft orders: made from the suggestions, and edited until they are sent."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

import numpy as np
from django.db import transaction
from django.db.models import Max

from forecasting.arrays import Bools, Floats
from forecasting.ordering import policy
from funanmart.catalog.models import Product
from funanmart.forecasts.models import Run
from funanmart.restock.models import Order, OrderLine, OrderState, ProductTerms, Supplier
from funanmart.restock.plan import Plan
from funanmart.restock.rows import known
from funanmart.shops.models import Shop


@transaction.atomic
def make(run: Run, supplier_ids: Collection[int] | None = None) -> list[Order]:
    """One draft per supplier: by default, for those who take orders today.

    A draft that exists is brought up to date, except for the lines that a person has set.
    """
    run.shop.lock()
    plan = Plan(run)
    if supplier_ids is None:
        scope = plan.order_on == plan.today.toordinal()
    else:
        scope = np.isin(plan.terms.supplier, list(supplier_ids))
    return fill(plan, np.where(scope, plan.quantity, np.nan), scope, chosen=False)


def fill(plan: Plan, quantities: Floats, scope: Bools, chosen: bool) -> list[Order]:
    """Put `quantities` in the drafts, in place of the suggested lines of the suppliers in `scope`.

    `chosen` quantities also replace those that a person has set. Call it with the shop locked.
    """
    shop = plan.shop
    drafts = {order.supplier_id or 0: order for order in shop.orders.filter(state=OrderState.DRAFT)}
    suppliers, products = set(plan.terms.supplier[scope].tolist()), set(plan.product_ids[scope].tolist())
    in_drafts = shop.order_lines.filter(order__state=OrderState.DRAFT)
    stale, kept, shrunk = [], set(), set()
    for pk, product, supplier, is_set in in_drafts.values_list("pk", "product", "order__supplier", "chosen"):
        if is_set and not chosen:
            kept.add(product)
        elif product in products or (supplier or 0) in suppliers:
            stale.append(pk)
            shrunk.add(drafts[supplier or 0].pk)
    OrderLine.objects.filter(pk__in=stale).delete()

    rows_of = defaultdict(list)
    for row in np.flatnonzero(quantities >= 0 if chosen else quantities > 0).tolist():
        if plan.product_ids[row] not in kept:
            rows_of[int(plan.terms.supplier[row])].append(row)
    for supplier, rows in rows_of.items():
        if quantities[rows].any():
            draft = drafts[supplier] = drafts.get(supplier) or _new(shop, plan.suppliers.get(supplier))
            lines = (_line(draft, plan, row, quantities[row], chosen) for row in rows)
            OrderLine.objects.bulk_create(lines, 500)
    shop.orders.filter(pk__in=shrunk, lines=None).delete()
    return list(shop.orders.filter(pk__in=[order.pk for key, order in drafts.items() if key in suppliers]))


@transaction.atomic
def start(shop: Shop, supplier: Supplier | None) -> Order:
    """The supplier's draft, which is new and empty if there was none."""
    shop.lock()
    return shop.orders.filter(state=OrderState.DRAFT, supplier=supplier).first() or _new(shop, supplier)


@transaction.atomic
def set_quantity(order: Order, product: Product, quantity: float) -> bool:
    """In units. False if the order is no draft any more."""
    if not _hold(order):
        return False
    terms = ProductTerms.objects.filter(product=product).first() or ProductTerms()
    change = {"quantity": round(quantity, policy.DECIMALS), "chosen": True}
    new = {"shop": order.shop, "pack_size": terms.pack_size, "unit_cost": terms.unit_cost}
    order.lines.update_or_create(product=product, defaults=change, create_defaults=new | change)
    return True


@transaction.atomic
def top_up(order: Order, run: Run) -> None:
    """Add what will sell soonest, until the draft reaches its supplier's minimum."""
    if not _hold(order) or not (gap := below_minimum(order)):
        return
    lines = {line.product_id: line for line in order.lines.all()}
    own = Product.objects.filter(terms__supplier=order.supplier).on_sale().order_by("pk")
    # What a person took out stays out.
    ids = [pk for pk in own.values_list("pk", flat=True) if pk not in lines or lines[pk].quantity]
    plan = Plan(run, ids)
    packing = plan.packing
    packs = np.ceil(np.array([lines[pk].quantity if pk in lines else 0 for pk in ids]) / packing.pack - 1e-6)
    larger = policy.top_up(
        packing, packs, -plan.need, plan.outlook.usual_day, plan.terms.unit_cost, float(gap)
    )
    rows = np.flatnonzero(larger > packs).tolist()
    order.lines.filter(product__in=[ids[row] for row in rows]).delete()
    OrderLine.objects.bulk_create(
        _line(order, plan, row, larger[row] * packing.pack[row], True) for row in rows
    )


def below_minimum(order: Order) -> Decimal:
    """How much more the supplier asks for. Zero too while a missing cost leaves that open."""
    if order.supplier is None or not order.supplier.minimum_order:
        return Decimal(0)
    values = [line.value for line in order.lines.filter(quantity__gt=0)]
    if None in values:
        return Decimal(0)
    return max(order.supplier.minimum_order - sum(filter(None, values)), Decimal(0))


def _hold(order: Order) -> bool:
    order.shop.lock()
    return Order.objects.filter(pk=order.pk, state=OrderState.DRAFT).exists()


def _new(shop: Shop, supplier: Supplier | None) -> Order:
    number = (shop.orders.aggregate(last=Max("number"))["last"] or 0) + 1
    return shop.orders.create(
        number=number, supplier=supplier, supplier_name=supplier.name if supplier else ""
    )


def _line(order: Order, plan: Plan, row: int, quantity: float, chosen: bool) -> OrderLine:
    cost = known(plan.terms.unit_cost[row])
    return OrderLine(
        shop=plan.shop,
        order=order,
        product_id=int(plan.product_ids[row]),
        quantity=round(float(quantity), policy.DECIMALS),
        pack_size=known(plan.terms.pack_size[row]),
        unit_cost=None if cost is None else Decimal(f"{cost:.3f}"),
        chosen=chosen,
    )

"""Suggested transfers between outlets, and each outlet's plan with them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.db import transaction

from forecasting.arrays import Floats, Ints
from forecasting.ordering.transfers import Moves, allocate
from funanmart import database
from funanmart.catalog.models import Product
from funanmart.forecasts.models import Run
from funanmart.purchasing import drafts
from funanmart.purchasing.models import Order, OrderLine, OrderState
from funanmart.restock import positions
from funanmart.restock.plan import Plan, Sharing
from funanmart.restock.positions import Bases, Positions
from funanmart.shops.models import Outlet, Shop


@dataclass(frozen=True, eq=False)
class Suggestion:
    """All that one outlet should send to another."""

    giver: Outlet
    taker: Outlet
    product_ids: Ints
    quantities: Floats


def plan_for(outlet: Outlet, run: Run, product_ids: Sequence[int] | None = None) -> Plan:
    """What is suggested to come from other outlets is not bought."""
    return with_suggestions(outlet, run, product_ids)[0]


def with_suggestions(
    outlet: Outlet, run: Run, product_ids: Sequence[int] | None = None
) -> tuple[Plan, list[Suggestion]]:
    """The plan, and the transfers to and from its outlet."""
    bases = Bases(outlet.shop) if outlet.shares_stock and outlet.shop.has_outlets else None
    plan = Plan(outlet, run, product_ids)
    if bases is None or bases.runs.get(outlet.pk) != run:
        return plan, []
    held = positions.load(bases, plan.rows.product_ids, plan, is_complete=product_ids is None)
    moves, own = _moves(held), held.outlets.index(outlet)
    incoming, outgoing = (
        plan.rows.add_up(moves.product, moves.quantity * (end == own)) for end in (moves.taker, moves.giver)
    )
    # The first store room in which a product has been counted buys it for all.
    kept = held.is_kept & np.array([[each.is_store_room and not each.is_closed] for each in held.outlets])
    is_bought_here = np.where(kept.any(axis=0), kept.argmax(axis=0) == own, not outlet.is_store_room)
    suggestions = [
        each for each in _by_pair(held, moves, plan.product_ids) if outlet in (each.giver, each.taker)
    ]
    sells = np.array([not each.is_store_room for each in held.outlets])
    given = plan.rows.add_up(moves.product, moves.quantity * sells[moves.giver])
    spare = (held.position.spare[sells].sum(axis=0) - given) * outlet.is_store_room
    return plan.with_sharing(
        Sharing(incoming, outgoing, spare, ~is_bought_here | outlet.is_closed)
    ), suggestions


def suggested(shop: Shop) -> list[Suggestion]:
    bases = Bases(shop)
    if len(bases.runs) < 2:
        return []
    ids = list(Product.objects.filter(shop=shop).on_sale().order_by("pk").values_list("pk", flat=True))
    held = positions.load(bases, ids)
    return _by_pair(held, _moves(held), np.array(ids, np.int64))


@transaction.atomic
def make_draft(giver: Outlet, taker: Outlet) -> Order | None:
    """A draft that exists is brought up to date, except for the lines that a person has set."""
    shop = taker.shop
    shop.lock()
    found = next((each for each in suggested(shop) if (each.giver, each.taker) == (giver, taker)), None)
    if found is None:
        stale = taker.orders.filter(state=OrderState.DRAFT, from_outlet=giver)
        OrderLine.objects.filter(order__in=stale, chosen=False).delete()
        stale.filter(lines=None).delete()
        return None
    draft = drafts.start(taker, None, giver)
    draft.lines.filter(chosen=False).delete()
    by_hand = {line.product.kept_id for line in draft.lines.select_related("product")}
    database.insert(
        [
            OrderLine(shop=shop, order=draft, product_id=pk, quantity=quantity, suggested=quantity)
            for pk, quantity in zip(found.product_ids.tolist(), found.quantities.tolist(), strict=True)
            if pk not in by_hand
        ]
    )
    return draft


def _moves(held: Positions) -> Moves:
    return allocate(held.position, np.array([outlet.is_store_room for outlet in held.outlets]))


def _by_pair(held: Positions, moves: Moves, product_ids: Ints) -> list[Suggestion]:
    pairs, suggestions = moves.giver * len(held.outlets) + moves.taker, []
    for pair in np.unique(pairs).tolist():
        giver, taker = (held.outlets[position] for position in divmod(pair, len(held.outlets)))
        own = pairs == pair
        suggestions.append(Suggestion(giver, taker, product_ids[moves.product[own]], moves.quantity[own]))
    return suggestions

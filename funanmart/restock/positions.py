"""What each outlet can spare and what it needs.

One outlet's list depends on every other's plan, and working those out for each page would take seconds in a
large business. So a position is kept with a digest of all that it follows from, and used while that holds.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from forecasting.arrays import Arrays, Bools, Floats
from forecasting.averages import ratio
from forecasting.ordering import packs
from forecasting.ordering.transfers import Position
from funanmart.catalog.product_index import ProductRows
from funanmart.forecasts.models import Level
from funanmart.jobs.packing import pack, unpack
from funanmart.purchasing import orders
from funanmart.purchasing.models import OrderSettings, OrderState
from funanmart.restock import demand
from funanmart.restock.models import StoredPosition
from funanmart.restock.plan import Plan
from funanmart.shops.models import Outlet, Shop

SETTLING_DAYS = 28  # goods that were moved in get this long to sell, before they are offered again


@dataclass(frozen=True, eq=False)
class Positions:
    """Of the outlets that share stock. Arrays are those outlets by the products asked for."""

    outlets: list[Outlet]
    position: Position
    is_kept: Bools  # it has been counted there at some time


class Bases:
    """Read them before a plan is made, so that a change in between outdates what is stored."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.outlets = shop, list(shop.outlets.filter(shares_stock=True))
        self.runs = {outlet.pk: run for outlet in self.outlets if (run := demand.run_for(outlet))}
        self._shared = [
            shop.today(),
            Shop.objects.values_list("data_version", flat=True).get(pk=shop.pk),
            list(OrderSettings.objects.filter(shop=shop).values_list()),
            list(shop.suppliers.values_list()),
        ]
        sent = shop.orders.filter(state=OrderState.SENT).order_by("pk")
        self._sent = list(sent.values_list("outlet", "pk", "due_on"))

    def of(self, outlet: Outlet) -> str:
        own = [self.runs[outlet.pk].pk, outlet.version, [each for each in self._sent if each[0] == outlet.pk]]
        return hashlib.sha256(repr([self._shared, own]).encode()).hexdigest()


def load(
    bases: Bases, product_ids: Sequence[int], known: Plan | None = None, is_complete: bool = False
) -> Positions:
    """A `known` plan spares making that outlet's again. It `is_complete` if it has every product on sale."""
    outlets, rows = [outlet for outlet in bases.outlets if outlet.pk in bases.runs], ProductRows(product_ids)
    stored = StoredPosition.objects.filter(outlet__in=outlets).values_list("outlet", "basis", "content")
    contents, by_outlet = {(pk, basis): content for pk, basis, content in stored}, []
    for outlet in outlets:
        if content := contents.get((outlet.pk, bases.of(outlet))):
            arrays = unpack(content)
        elif known and known.outlet == outlet:
            arrays = _keep(bases, outlet, known) if is_complete else _as_arrays(known)
        else:
            arrays = _keep(bases, outlet, Plan(outlet, bases.runs[outlet.pk]))
        by_outlet.append(_for_rows(arrays, rows))
    return Positions(
        outlets, Position.from_arrays(*by_outlet), np.vstack([own["is_kept"] for own in by_outlet])
    )


def position_of(plan: Plan) -> Position:
    outlet, policy, stock = plan.outlet, plan.policy, plan.on_hand
    step = packs.pack_or_step(np.full(plan.rows.size, np.nan), plan.is_whole)
    keeps, supply = np.fmax(plan.target, plan.terms.keep_at_least + plan.expected), stock + plan.on_order
    spare = _spare(plan, keeps)
    first_day, life = plan.stock.first_day, plan.life_after_transfer
    sells_in_time = np.where(
        np.isnan(life), np.nan, plan.outlook.between(first_day, first_day + np.nan_to_num(life))
    )
    most = np.fmin(plan.terms.never_above, sells_in_time) - supply
    # What would not be worth buying is moved only to fill a shelf that is about to be empty.
    is_short = (policy.packs > 0) | ((policy.missing > 0) & (stock < plan.expected))
    need = (
        np.fmin(packs.at_least(np.fmax(keeps - supply, policy.missing), step), packs.at_most(most, step))
        * step
    )
    need = np.where(
        plan.is_uncounted,
        np.maximum(plan.to_order - _moved_in(plan, plan.settings.days_between_orders), 0),
        need * is_short,
    )
    takes = ~plan.is_skipped & ~plan.uses.is_made & (not outlet.is_store_room) & (not outlet.is_closed)
    return Position(
        spare=np.nan_to_num(packs.at_most(spare, step) * step) * plan.has_forecast,
        need=np.nan_to_num(need) * takes,
        days_left=np.nan_to_num(ratio(stock, plan.outlook.usual_day, 1e6), nan=1e6),
        is_counted=~np.isnan(stock),
        step=step,
    )


def _spare(plan: Plan, keeps: Floats) -> Floats:
    """Of what is on the shelves, what is beyond the target or would spoil there."""
    first_day, expires, stock = plan.stock.first_day, plan.stock_expires, plan.on_hand
    if plan.outlet.is_store_room or plan.outlet.is_closed:
        return stock * (expires > first_day + orders.TRANSFER_TAKES.days)
    spoils_first = expires < plan.next_arrives
    until_then = ratio(
        plan.outlook.between(first_day, np.minimum(expires, plan.next_arrives)), plan.expected, 1.0
    )
    spare = np.where(spoils_first, stock - keeps * until_then, (stock - keeps) * (plan.policy.missing == 0))
    is_fresh = ~(expires - first_day < plan.life_after_transfer)
    # An outlet that has no forecast at all is only late with its uploads, as far as anyone knows.
    is_expected_to_sell = plan.run.series.filter(level=Level.TOTAL, expected__gt=0).exists()
    return spare * (is_fresh & (_moved_in(plan, SETTLING_DAYS) == 0) & is_expected_to_sell)


def _moved_in(plan: Plan, days: int) -> Floats:
    """By the transfers that were sent in the last so many days."""
    lines = orders.lines_of(plan.outlet).filter(
        order__sent_on__gt=plan.today - timedelta(days), dispatched__gt=0
    )
    return plan.rows.total(*plan.rows.fetch(lines, "dispatched"))


def _as_arrays(plan: Plan) -> Arrays:
    is_kept = ~np.isnan(plan.stock.recorded.counted)
    return {**position_of(plan).to_arrays(), "is_kept": is_kept, "product_ids": plan.product_ids}


def _keep(bases: Bases, outlet: Outlet, plan: Plan) -> Arrays:
    arrays = _as_arrays(plan)
    row = StoredPosition(outlet=outlet, basis=bases.of(outlet), content=pack(arrays))
    StoredPosition.objects.bulk_create(
        [row], update_conflicts=True, unique_fields=["outlet"], update_fields=["basis", "content"]
    )
    return arrays


def _for_rows(arrays: Arrays, rows: ProductRows) -> Arrays:
    """As one row of these products. One that the position lacks neither gives nor takes."""
    places, chosen = rows.locate(arrays.pop("product_ids"))[0], {}
    for name, values in arrays.items():
        # The last entry takes those of other products.
        cells = np.full(rows.size + 1, name == "Position.step", values.dtype)
        cells[places] = values
        chosen[name] = cells[None, :-1]
    return chosen

"""The lots to sell or send back first, since they are not expected to sell before they expire."""

from dataclasses import dataclass
from datetime import date

from funanmart.catalog.models import Product, Status
from funanmart.database import known
from funanmart.forecasts.models import Run
from funanmart.restock.plan import Plan
from funanmart.shops.models import Outlet
from funanmart.stock.lots import StockLot

LEAST_UNITS = 0.5


@dataclass(frozen=True)
class LotAtRisk:
    product: Product
    lot: StockLot
    expires_on: date
    unsold: float
    value: float | None  # of the unsold units, at today's cost
    is_expired: bool
    is_returnable: bool


def at_risk(outlet: Outlet, run: Run) -> list[LotAtRisk]:
    """The earliest date first, and then the largest value. Discontinued products are among them."""
    products = outlet.shop.products.filter(merged_into=None).exclude(status=Status.EXCLUDED).in_bulk()
    plan = Plan(outlet, run, list(products))
    found = []
    for row, lots in plan.expiring.lots.items():
        for position, lot in enumerate(lots):
            unsold = float(plan.expiring.unsold[position][row])
            if lot.expires_on is None or unsold < min(LEAST_UNITS, lot.quantity):
                continue
            if plan.is_whole[row]:
                unsold = min(max(round(unsold), 1), lot.quantity)
            found.append(
                LotAtRisk(
                    product=products[plan.product_ids[row]],
                    lot=lot,
                    expires_on=lot.expires_on,
                    unsold=unsold,
                    value=known(unsold * plan.terms.unit_cost[row]),
                    is_expired=lot.expires_on < plan.today,
                    is_returnable=bool(plan.terms.returnable[row] == 1),
                )
            )
    return sorted(found, key=lambda each: (each.expires_on, -(each.value or 0), each.product.pk))

"""The context of restock/product_panel.html: one product's stock, suggestion, terms, shortages and orders."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Q

from funanmart.catalog.models import Product, Status
from funanmart.catalog.product_index import ProductRows
from funanmart.database import known
from funanmart.purchasing import orders, terms
from funanmart.purchasing.models import OrderSettings
from funanmart.restock import estimate, explanation, suggestion_rows
from funanmart.restock.demand import run_for
from funanmart.restock.transfers import plan_for
from funanmart.sales import ledger
from funanmart.sales.coverage import runs_of
from funanmart.sales.prices import selling_prices
from funanmart.shops.models import Outlet
from funanmart.stock import shortages
from funanmart.stock.forms import ShortageForm

SHOWN = 8
SHORTAGES_SINCE = timedelta(days=365)


@dataclass(frozen=True)
class EmptyDays:
    first_day: date
    last_day: date
    marked_id: int | None = None  # None: it follows from the balance


def product_panel(outlet: Outlet, product: Product) -> dict[str, Any]:
    """Everything is under the key `restock`, so that it fits in any page's context."""
    shop, own = outlet.shop, Q(product=product) | Q(product__merged_into=product)
    own_terms = terms.load(outlet, [product.pk])
    run, is_on_sale = run_for(outlet), product.status == Status.ACTIVE and not product.merged_into_id
    panel: dict[str, Any] = {
        "product": product,
        "is_on_sale": is_on_sale,
        "defaults": OrderSettings.for_shop(shop),
        "terms": {name: known(values[0]) for name, values in vars(own_terms).items()},
        "supplier": shop.suppliers.filter(pk=own_terms.supplier[0]).first(),
        "price": known(selling_prices(outlet, [product.pk], own_terms.price)[0]),
        "order_lines": orders.lines_of(outlet)
        .filter(own, quantity__gt=0)
        .select_related("order__supplier", "order__shop")
        .order_by("-order__number")[:SHOWN],
        "shortages": _empty_days(outlet, product, own),
        "shortage_form": ShortageForm(shop),
    }
    if run and is_on_sale:
        plan = plan_for(outlet, run, [product.pk])
        panel |= {"line": suggestion_rows.build(plan, [0])[0], "why": explanation.explain(plan, 0)}
    else:
        panel["stock"] = known(estimate.on_hand(outlet, [product.pk])[0])
    return {"restock": panel}


def _empty_days(outlet: Outlet, product: Product, own: Q) -> list[EmptyDays]:
    """Newest first, as the forecast takes them."""
    spans = [EmptyDays(each.first_day, each.last_day, each.pk) for each in outlet.shortages.filter(own)]
    if period := ledger.period(outlet):
        first_day = max(period[0], period[1] - SHORTAGES_SINCE)
        [empty] = shortages.from_balance(
            outlet, ProductRows.load(outlet.shop, [product.pk]), first_day, period[1]
        )
        spans += [EmptyDays(*days) for days in runs_of(first_day, empty)]
    return sorted(spans, key=lambda days: days.first_day, reverse=True)

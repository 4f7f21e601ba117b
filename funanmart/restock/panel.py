"""The context of restock/product_panel.html: one product's stock, suggestion, terms, shortages and orders."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db.models import Q

from funanmart.catalog.models import Product, Status
from funanmart.catalog.product_index import ProductRows
from funanmart.database import known
from funanmart.forecasts.storage import current_run
from funanmart.purchasing import terms
from funanmart.purchasing.models import OrderSettings, ProductTerms
from funanmart.restock import estimate, explanation, suggestion_rows
from funanmart.restock.plan import Plan
from funanmart.sales import ledger
from funanmart.sales.coverage import runs_of
from funanmart.sales.prices import selling_prices
from funanmart.shops.models import Shop
from funanmart.stock import shortages
from funanmart.stock.forms import ShortageForm

SHOWN = 8
SHORTAGES_SINCE = timedelta(days=365)


@dataclass(frozen=True)
class EmptyDays:
    first_day: date
    last_day: date
    marked_id: int | None = None  # None: it follows from the balance


def product_panel(shop: Shop, product: Product) -> dict[str, Any]:
    """Everything is under the key `restock`, so that it fits in any page's context."""
    own = Q(product=product) | Q(product__merged_into=product)
    own_terms = ProductTerms.objects.select_related("supplier").filter(product=product).first()
    set_price = np.array([own_terms and own_terms.price], float)
    run, is_on_sale = current_run(shop), product.status == Status.ACTIVE and not product.merged_into_id
    panel: dict[str, Any] = {
        "product": product,
        "is_on_sale": is_on_sale,
        "defaults": OrderSettings.for_shop(shop),
        "terms": own_terms,
        "price": known(selling_prices(shop, [product.pk], set_price)[0]),
        "pack_size": terms.pack_of(product),
        "order_lines": shop.order_lines.filter(own, quantity__gt=0)
        .select_related("order__supplier", "order__shop")
        .order_by("-order__number")[:SHOWN],
        "shortages": _empty_days(shop, product, own),
        "shortage_form": ShortageForm(shop),
    }
    if run and is_on_sale:
        plan = Plan(run, [product.pk])
        panel |= {"line": suggestion_rows.build(plan, [0])[0], "why": explanation.explain(plan, 0)}
    else:
        panel["stock"] = known(estimate.on_hand(shop, [product.pk])[0])
    return {"restock": panel}


def _empty_days(shop: Shop, product: Product, own: Q) -> list[EmptyDays]:
    """Newest first, as the forecast takes them."""
    spans = [EmptyDays(each.first_day, each.last_day, each.pk) for each in shop.shortages.filter(own)]
    if period := ledger.period(shop):
        first_day = max(period[0], period[1] - SHORTAGES_SINCE)
        [empty] = shortages.from_balance(shop, ProductRows.load(shop, [product.pk]), first_day, period[1])
        spans += [EmptyDays(*days) for days in runs_of(first_day, empty)]
    return sorted(spans, key=lambda days: days.first_day, reverse=True)

"""The context of restock/product_panel.html: one product's stock, suggestion, terms, shortages and orders."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db.models import Q

from funanmart.catalog.models import Product, Status
from funanmart.forecasts.storage import current_run
from funanmart.restock import explanation, stock, suggestion_rows, terms
from funanmart.restock.forms import ShortageForm
from funanmart.restock.models import OrderSettings, ProductTerms
from funanmart.restock.plan import Plan
from funanmart.restock.rows import known
from funanmart.sales import history, ledger
from funanmart.shops.models import Shop

SHOWN = 8
SHORTAGES_SINCE = timedelta(days=365)


@dataclass(frozen=True)
class EmptyDays:
    first_day: date
    last_day: date
    marked_id: int | None = None  # None: found by counting


def product_panel(shop: Shop, product: Product) -> dict[str, Any]:
    """Everything is under the key `restock`, so that it fits in any page's context."""
    own = Q(product=product) | Q(product__merged_into=product)
    run, is_on_sale = current_run(shop), product.status == Status.ACTIVE and not product.merged_into_id
    panel = {
        "product": product,
        "is_on_sale": is_on_sale,
        "defaults": OrderSettings.for_shop(shop),
        "terms": ProductTerms.objects.select_related("supplier").filter(product=product).first(),
        "price": known(terms.prices(shop, [product.pk])[0]),
        "counts": shop.stock_counts.filter(product=product, part_of=None).order_by("-pk")[:SHOWN],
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
        panel["stock"] = known(stock.on_hand(shop, [product.pk])[0])
    return {"restock": panel}


def _empty_days(shop: Shop, product: Product, own: Q) -> list[EmptyDays]:
    """Newest first. Those found by counting are shown as the forecast takes them."""
    shortages = list(shop.shortages.filter(own))
    found = [EmptyDays(s.first_day, s.last_day, s.pk) for s in shortages if s.last_day and not s.counted_on]
    period = ledger.period(shop)
    if period and len(found) < len(shortages):
        first_day = max(period[0], period[1] - SHORTAGES_SINCE)
        units = ledger.read(shop, [product.pk], first_day, period[1]).units
        counted = shop.shortages.filter(own, counted_on__isnull=False)
        empty = history.out_of_stock(counted, [product.pk], first_day, units)[0]
        edges = np.flatnonzero(np.diff(empty, prepend=False, append=False)).reshape(-1, 2).tolist()
        found += [
            EmptyDays(first_day + timedelta(start), first_day + timedelta(end - 1)) for start, end in edges
        ]
    return sorted(found, key=lambda days: days.first_day, reverse=True)

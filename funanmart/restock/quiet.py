"""Products that sold regularly and then stopped: sold out, or no longer sold?"""

from datetime import date, timedelta

import numpy as np
from django.db import transaction

from forecasting.arrays import Ints
from forecasting.ordering.policy import ABSENT_DAYS
from funanmart.catalog.models import Product
from funanmart.purchasing import terms
from funanmart.restock import counting
from funanmart.restock.plan import Plan
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet
from funanmart.stock import shortages


def last_sales(plan: Plan) -> Ints:
    """Ordinals. Of use only for the products that are quiet."""
    return plan.run.last_sales_day.toordinal() - np.nan_to_num(plan.forecasts.days_quiet).astype(np.int64)


def to_ask_about(plan: Plan) -> Ints:
    """Rows, the latest to stop first. An empty shelf is reason enough for the first weeks."""
    days = plan.forecasts.days_quiet
    asks = (days > 0) & (plan.on_order == 0) & (plan.terms.never_above != 0) & (not plan.outlet.is_store_room)
    if not asks.any():
        return np.flatnonzero(asks)
    last, is_explained = last_sales(plan), plan.on_hand == 0
    ids, until = plan.rows.fetch(plan.outlet.shortages.all(), "last_day")
    rows = plan.rows.locate(ids)[0]
    is_explained[rows[until > last[rows]]] = True
    ids, answered = plan.rows.fetch(plan.outlet.product_terms.exclude(quiet_answered=None), "quiet_answered")
    rows = plan.rows.locate(ids)[0]
    asks[rows[answered >= last[rows]]] = False
    chosen = np.flatnonzero(asks & ~(is_explained & (days <= ABSENT_DAYS)))
    return chosen[np.argsort(days[chosen], kind="stable")]


@transaction.atomic
def answer(outlet: Outlet, product: Product, last_sale: date, is_sold_out: bool, actor: Actor) -> None:
    """It is still on sale, and is not asked about again unless it sells and stops once more."""
    shop = product.shop
    shop.lock()
    terms.change(outlet, {product.pk: {"quiet_answered": last_sale}})
    if is_sold_out:
        shortages.mark(outlet, product, last_sale + timedelta(days=1), shop.today())
        counting.record(outlet, {product.pk: 0}, actor=actor)

"""The discounts in a shop's last year of sales that no promotion explains yet."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from forecasting.discounts import daily_prices, find_discounts
from funanmart.catalog.entries import ProductsUnder, in_force_at
from funanmart.catalog.models import Product
from funanmart.catalog.tree import Tree
from funanmart.sales import ledger
from funanmart.shops.models import Outlet

DAYS = 400


@dataclass(frozen=True)
class Found:
    product: Product
    first_day: date
    last_day: date
    price: float
    usual_price: float
    units: float

    @property
    def key(self) -> str:
        return f"{self.product.pk}:{self.first_day}"


def discounts(outlet: Outlet) -> list[Found]:
    """Those that sold most come first."""
    shop, period = outlet.shop, ledger.period(outlet)
    products = list(Product.objects.filter(shop=shop).counted().order_by("pk"))
    if period is None or not products:
        return []
    start = max(period[0], period[1] - timedelta(DAYS))
    sales = ledger.read(outlet, [product.pk for product in products], start, period[1])
    under, answered = ProductsUnder(products, Tree(shop)), np.zeros(sales.units.shape, bool)
    entries = shop.promotions.filter(in_force_at(outlet), last_day__gte=start)
    for product, category, first, last in entries.values_list("product", "category", "first_day", "last_day"):
        answered[
            list(under.rows(product, category)), max((first - start).days, 0) : (last - start).days + 1
        ] = True
    found = [
        Found(
            products[row],
            start + timedelta(first),
            start + timedelta(last),
            price,
            usual_price,
            float(sales.units[row, first : last + 1].sum()),
        )
        for row, first, last, price, usual_price in find_discounts(
            daily_prices(sales.revenue, sales.priced_units)
        )
        if not answered[row, first : last + 1].any()
    ]
    return sorted(found, key=lambda each: -each.units)

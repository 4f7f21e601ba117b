"""A shop's stored sales and shortages as the forecasting package takes them."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
from django.db.models import Min

from forecasting.arrays import Floats
from forecasting.discounts import daily_prices
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.ordering import selling
from funanmart.catalog.entries import ProductsUnder
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows
from funanmart.catalog.tree import Tree
from funanmart.sales import ledger
from funanmart.sales.coverage import Coverage
from funanmart.shops.models import Shop
from funanmart.stock import shortages

MAX_DAYS = 5 * 366  # older sales are kept, but say too little about next month to be worth their memory


@dataclass(frozen=True, eq=False)
class ShopHistory:
    history: History
    products: list[Product]  # in the history's order
    category_ids: list[int]  # likewise
    tree: Tree
    prices: Floats  # products by days; NaN where the sales give none

    @cached_property
    def under(self) -> ProductsUnder:
        return ProductsUnder(self.products, self.tree)


def load(shop: Shop) -> ShopHistory | None:
    """None for a shop with nothing to forecast."""
    period = ledger.period(shop)
    products = list(Product.objects.filter(shop=shop).counted().order_by("pk"))
    if period is None or not products:
        return None
    last_day = period[1]
    recent = shop.sales_days.filter(date__gt=last_day - timedelta(days=MAX_DAYS))
    first_day = recent.aggregate(first=Min("date"))["first"] or last_day
    tree = Tree(shop)
    hierarchy, paths = Hierarchy.from_paths([tree.path(product.category_id) for product in products])
    ids = [product.pk for product in products]
    sales = ledger.read(shop, ids, first_day, last_day)
    units = sales.units
    shortage = shortages.out_of_stock(shop, ProductRows.load(shop, ids), first_day, last_day)
    affected = shortage[:, -1]
    shortage[affected] = selling.without_usual_pause(units[affected], shortage[affected])
    history = History(
        first_day,
        hierarchy,
        np.maximum(units, 0, order="C"),
        Coverage(shop).missing(first_day, last_day),
        shortage,
    )
    return ShopHistory(
        history, products, [path[-1] for path in paths], tree, daily_prices(sales.revenue, sales.priced_units)
    )

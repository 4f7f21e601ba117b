"""An outlet's stored sales and shortages as the forecasting package takes them."""

from dataclasses import dataclass
from datetime import date, timedelta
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
from funanmart.shops.models import Outlet, Place, Shop
from funanmart.stock import shortages

MAX_DAYS = 5 * 366  # older sales are kept, but say too little about next month to be worth their memory


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The products that count, which all outlets share."""

    products: list[Product]  # in the hierarchy's order
    category_ids: list[int]  # likewise
    tree: Tree
    hierarchy: Hierarchy

    @staticmethod
    def load(shop: Shop) -> "Catalogue":
        products, tree = list(Product.objects.filter(shop=shop).counted().order_by("pk")), Tree(shop)
        hierarchy, paths = Hierarchy.from_paths([tree.path(product.category_id) for product in products])
        return Catalogue(products, [path[-1] for path in paths], tree, hierarchy)

    @cached_property
    def product_ids(self) -> list[int]:
        return [product.pk for product in self.products]

    @cached_property
    def under(self) -> ProductsUnder:
        return ProductsUnder(self.products, self.tree)


@dataclass(frozen=True, eq=False)
class OutletHistory:
    outlet: Outlet
    catalogue: Catalogue
    history: History
    prices: Floats  # products by days; NaN where the sales give none


def first_day_of(place: Place, last_day: date) -> date:
    recent = place.sales_days.filter(date__range=(last_day - timedelta(days=MAX_DAYS - 1), last_day))
    return recent.aggregate(first=Min("date"))["first"] or last_day


def load(outlet: Outlet) -> OutletHistory | None:
    """Up to its last sale. None for an outlet with nothing to forecast."""
    period, catalogue = ledger.period(outlet), Catalogue.load(outlet.shop)
    return load_until(outlet, catalogue, period[1]) if period and catalogue.products else None


def load_until(outlet: Outlet, catalogue: Catalogue, last_day: date) -> OutletHistory:
    """The days after its own last sale are unknown."""
    ids, first_day = catalogue.product_ids, first_day_of(outlet, last_day)
    sales = ledger.read(outlet, ids, first_day, last_day)
    units, missing = sales.units, Coverage(outlet).missing(first_day, last_day)
    shortage = shortages.out_of_stock(outlet, ProductRows.load(outlet.shop, ids), first_day, last_day)
    affected = shortage[:, -1]
    shortage[affected] = selling.without_usual_pause(units[affected], shortage[affected])
    history = History(first_day, catalogue.hierarchy, np.maximum(units, 0, order="C"), missing, shortage)
    return OutletHistory(outlet, catalogue, history, daily_prices(sales.revenue, sales.priced_units))

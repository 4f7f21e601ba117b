"""The terms of many products at once, as arrays in the order of the ids. NaN is "not given"."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Q

from forecasting.arrays import Floats, Ints
from funanmart.catalog import change_log
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows
from funanmart.catalog.units import Units
from funanmart.purchasing.models import MONEY, OrderSettings, ProductTerms, Supplier
from funanmart.purchasing.offers import ChooseSupplier
from funanmart.purchasing.tables import OFFERS, OUTLET_TERMS, TERMS
from funanmart.sales.prices import selling_prices
from funanmart.shops.models import Outlet, Place, Shop, shop_of, touch

NO_SUPPLIER = 0
FIELDS = [
    "supplier",
    "pack_size",
    "minimum_quantity",
    "unit_cost",
    "price",
    "shelf_life_days",
    "service_percent",
]
LIMITS = ["keep_at_least", "never_above"]
ALL_FIELDS = [*FIELDS, *LIMITS, "lead_days", "returnable"]


@dataclass(frozen=True, eq=False)
class Terms:
    supplier: Ints  # an id, or NO_SUPPLIER
    pack_size: Floats
    minimum_quantity: Floats
    unit_cost: Floats
    price: Floats
    shelf_life_days: Floats
    service_percent: Floats
    keep_at_least: Floats
    never_above: Floats
    lead_days: Floats
    returnable: Floats  # 1 for yes


def load(place: Place, product_ids: Sequence[int]) -> Terms:
    """An outlet's own terms go before those for all outlets."""
    shop, rows = shop_of(place), ProductRows(product_ids)
    table = np.full((len(ALL_FIELDS), rows.size), np.nan)
    for holder in dict.fromkeys([shop, place]):
        ids, *stored = rows.fetch(holder.product_terms.all(), *ALL_FIELDS)
        columns = rows.locate(ids)[0]
        if holder is not shop:  # the days to deliver are those of the supplier for all outlets
            has_other_supplier = ~np.isnan(stored[0]) & (stored[0] != table[0, columns])
            table[ALL_FIELDS.index("lead_days"), columns[has_other_supplier]] = np.nan
        table[:, columns] = np.where(np.isnan(stored), table[:, columns], stored)
        if holder is shop and isinstance(place, Outlet) and place.is_store_room:
            # The least and the most to keep are about a shop's shelf.
            table[[ALL_FIELDS.index(name) for name in LIMITS]] = np.nan
    supplier, pack_size, *others = table
    pack_size = np.where(np.isnan(pack_size), _smallest_packs(shop, rows), pack_size)
    return Terms(np.nan_to_num(supplier, nan=NO_SUPPLIER).astype(np.int64), pack_size, *others)


def _smallest_packs(shop: Shop, rows: ProductRows) -> Floats:
    """A product that has a dus, and no pack size of its own, is bought by the dus."""
    packs = np.full(rows.size + 1, np.nan)  # the last entry takes those of other products
    stored = dict(rows.among(shop.products.exclude(unit_sizes={}), "pk").values_list("pk", "unit_sizes"))
    packs[rows.locate(list(stored))[0]] = [Units("", sizes).smallest_pack for sizes in stored.values()]
    return packs[:-1]


def prices(place: Place, product_ids: Sequence[int]) -> Floats:
    return selling_prices(place, product_ids, load(place, product_ids).price)


def bought_from(place: Place, supplier_id: int | None) -> Q:
    """Selects this supplier's products, or with None those that have none."""
    if isinstance(place, Shop):
        return Q(terms__supplier=supplier_id)
    own = place.product_terms.exclude(supplier=None)
    by_its_own = Q(pk__in=own.filter(supplier=supplier_id).values("product"))
    return by_its_own | (Q(terms__supplier=supplier_id) & ~Q(pk__in=own.values("product")))


@transaction.atomic
def change(place: Place, changes: Mapping[int, Mapping[str, Any]]) -> None:
    """Set terms by product id: for all outlets, or one outlet's own.

    The other fields stay. Give only those that the person has set, as for `catalog.editing.edit`.
    """
    shop = shop_of(place)
    shop.lock()
    statements = {}
    by_supplier: dict[int | None, list[int]] = defaultdict(list)
    for pk, values in changes.items():
        logged = _as_logged(values)
        if isinstance(place, Shop) and "supplier_id" in logged:
            by_supplier[logged.pop("supplier_id")].append(pk)
        if logged:
            statements[TERMS.row(pk) if isinstance(place, Shop) else OUTLET_TERMS.row(pk, place.pk)] = logged
    changed: set[str] = set()
    # The supplier comes first, since its offer replaces the pack and the cost.
    for supplier_id, ids in by_supplier.items():
        changed |= change_log.take(
            shop, ChooseSupplier(product_ids=ids, supplier_id=supplier_id), supplier_id or 0
        )
    if changed | change_log.edit(shop, statements):
        touch(place)


@transaction.atomic
def change_offer(product: Product, supplier: Supplier, values: Mapping[str, Any]) -> None:
    """As `change`, for what one supplier asks. An offer whose fields are all empty is removed."""
    shop = product.shop
    shop.lock()
    if shop.product_terms.filter(product=product, supplier=supplier).exists():
        change(shop, {product.pk: values})
    elif values:
        logged = _as_logged(values)
        if logged.get("unit_cost") is not None:  # only a recent cost is said to be cheaper
            logged["cost_on"] = shop.today()
        change_log.edit(shop, {OFFERS.row(product.pk, supplier.pk): logged})


def with_least_above_most(shop: Shop, product_ids: Sequence[int], changes: Mapping[str, Any]) -> list[int]:
    """The products whose least to keep would be above their most after these changes."""
    stored = load(shop, product_ids)
    least, most = (
        np.full(len(product_ids), changes[name], float) if name in changes else getattr(stored, name)
        for name in LIMITS
    )
    is_changed = any(name in changes for name in LIMITS)
    return [product_ids[row] for row in np.flatnonzero((least > most) & is_changed).tolist()]


def _as_logged(values: Mapping[str, Any]) -> dict[str, Any]:
    logged = {name: as_stored(value) for name, value in values.items() if name != "supplier"}
    if "unit_cost" in values and values["unit_cost"] is None:
        logged["cost_on"] = None
    if "supplier" in values:
        logged["supplier_id"] = values["supplier"] and values["supplier"].pk
    return logged


def check_and_change(product: Product, changes: Mapping[str, Any]) -> None:
    """For values that no form has checked. Raises ValidationError."""
    stored = {name: as_stored(value) for name, value in changes.items()}
    whole = ProductTerms.objects.filter(product=product).first() or ProductTerms(
        shop=product.shop, product=product
    )
    for name, value in stored.items():
        setattr(whole, name, value)
    whole.clean_fields()
    whole.clean()
    change(product.shop, {product.pk: stored})


def as_stored(value: Any) -> Any:
    """Money is rounded, since a carton's price divided by its pieces has many decimals."""
    return round(value, MONEY["decimal_places"]) if isinstance(value, Decimal) else value


def as_money(cell: float) -> Decimal | None:
    """From one of `Terms`' arrays."""
    return None if np.isnan(cell) else Decimal(f"{cell:.3f}")


def skip(outlet: Outlet, product_ids: Collection[int], supplier: Supplier | None) -> None:
    """Leave these products out of this supplier's coming order."""
    shop = outlet.shop
    dates = OrderSettings.for_shop(shop).timetable(supplier).dates(shop.today().toordinal())
    change(outlet, {pk: {"skip_until": date.fromordinal(dates.next_order_on)} for pk in product_ids})

"""The owner's own figures: storing them, keeping the model's beside them, and judging both afterwards."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import Q

from funanmart.catalog.entries import ProductsUnder
from funanmart.catalog.models import Product
from funanmart.catalog.tree import Tree
from funanmart.forecasts.models import Override
from funanmart.jobs.changes import mark_changed
from funanmart.sales import ledger
from funanmart.sales.coverage import Coverage
from funanmart.shops.models import Outlet, Shop

JUDGED = 20  # the newest


def grouped(entries: Iterable[Override]) -> list[list[Override]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.group].append(entry)
    return list(groups.values())


def factor(entries: list[Override]) -> float:
    """The figure of a product that has since been merged is in its own units, such as cartons."""
    product = entries[0].product if len(entries) == 1 else None
    return product.merge_factor if product and product.merged_into_id else 1.0


@transaction.atomic
def save(override: Override) -> None:
    """It takes the place of one for the same goods and days."""
    shop = override.shop
    shop.lock()
    same = shop.overrides.filter(
        outlet=override.outlet,
        product=override.product,
        category=override.category,
        first_day=override.first_day,
        last_day=override.last_day,
    )
    for entry in same:
        if shop.overrides.filter(group=entry.group).count() == 1:  # or else its figure is for others too
            entry.delete()
    override.save()
    mark_changed(shop)


@transaction.atomic
def remove(override: Override) -> None:
    override.shop.lock()
    override.shop.overrides.filter(group=override.group).delete()
    mark_changed(override.shop)


def record_models(shop: Shop, figures: Mapping[str, float], first_day: date) -> None:
    """By group, from a forecast that begins on `first_day`. Once a period has begun, its figure stays."""
    still_open = shop.overrides.filter(Q(first_day__gte=first_day) | Q(model_units=None))
    for group, units in figures.items():
        if not math.isnan(units):
            entries = still_open.filter(group=group)
            entries.update(model_units=units / factor(list(entries)))


@dataclass(frozen=True)
class Verdict:
    entries: list[Override]
    sold: float

    @property
    def override(self) -> Override:
        return self.entries[0]

    @property
    def better(self) -> str:
        """Either "owner" or "model", or empty if their misses are within half a unit of each other."""
        own = self.override
        lead = abs((own.model_units or 0) - self.sold) - abs(own.units - self.sold)
        return "" if abs(lead) < 0.5 else "owner" if lead > 0 else "model"


def verdicts(outlet: Outlet) -> list[Verdict]:
    """For the figures whose days have all been uploaded."""
    shop, period = outlet.shop, ledger.period(outlet)
    ended = outlet.overrides.filter(last_day__lte=period[1] if period else date.min).exclude(model_units=None)
    groups = grouped(ended.select_related("product", "category"))[:JUDGED]
    if not groups:
        return []
    products = list(Product.objects.filter(shop=shop).counted().order_by("pk"))
    under, coverage, judged = ProductsUnder(products, Tree(shop)), Coverage(outlet), []
    for entries in groups:
        days = entries[0].first_day, entries[0].last_day
        if not coverage.missing(*days).any():
            sales = ledger.read(outlet, [products[row].pk for row in under.together(entries)], *days)
            judged.append(Verdict(entries, float(sales.units.clip(min=0).sum()) / factor(entries)))
    return judged

"""What the overview page shows."""

from typing import Any

import numpy as np

from funanmart.catalog.tree import Tree
from funanmart.reports import charts, listings
from funanmart.reports.analysis import Analysis

ROWS_PER_CARD = 5
CARDS = ("running-out", "rising", "falling", "dead-stock", "overstock")


def context(shop: Analysis, in_money: bool) -> dict[str, Any]:
    made = {slug: listings.LISTINGS[slug](shop) for slug in CARDS}
    tops = {slug: listing.rows[:ROWS_PER_CARD].tolist() for slug, listing in made.items()}
    products = shop.shop.products.in_bulk([shop.ids[row] for rows in tops.values() for row in rows])
    before, after = (float(units.sum()) for units in shop.before_and_after)
    tree = Tree(shop.shop)
    totals = charts.category_shares(shop, tree)
    return {
        "analysis": shop,
        "in_money": in_money and shop.has_money,
        "sold": shop.sold.sum(),
        "sold_value": shop.sold_value.sum(),
        "expected": shop.expected.sum(),
        "expected_value": np.nansum(shop.expected_value),
        "change": after / before - 1 if before > 0 else None,
        "compared_days": 7 * shop.compared_weeks,
        "nothing_counted": np.isnan(shop.plan.on_hand).all(),
        "trend": charts.trend(shop, in_money and shop.has_money),
        "category_map": charts.category_map(shop, tree, totals) if set(totals) - {0} else None,
        "top_categories": _top_categories(tree, totals),
        "classes": [_class(shop, letter) for letter in "ABC"],
        "cards": {
            slug.replace("-", "_"): {
                "slug": slug,
                "listing": listing,
                "lines": listings.lines(shop, listing, tops[slug], products),
                "tied_up": listing.sum_of("value") if slug in ("dead-stock", "overstock") else None,
            }
            for slug, listing in made.items()
        },
    }


def _class(shop: Analysis, letter: str) -> dict[str, Any]:
    listing = listings.in_class(letter, shop)
    weight = np.maximum(shop.weight, 0)
    return {
        "slug": f"class-{letter.lower()}",
        "listing": listing,
        "share": weight[listing.rows].sum() / (weight.sum() or 1),
    }


def _top_categories(tree: Tree, totals: dict[int, float]) -> list[dict[str, Any]]:
    top = {pk: amount for pk, amount in totals.items() if tree.parents.get(pk) is None}
    whole = sum(top.values())
    return [
        {"pk": pk, "name": tree.names.get(pk), "share": top[pk] / whole}
        for pk in sorted(top, key=lambda pk: -top[pk])
    ]

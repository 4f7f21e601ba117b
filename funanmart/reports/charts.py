"""The overview's two pictures."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from funanmart.catalog.tree import Tree
from funanmart.reports.analysis import FOUR_WEEKS, WEEK, Analysis
from funanmart.ui import charts, formats

COLOURS = ["#11694a", "#9a5b00", "#35618c", "#8a3f5c", "#56642b", "#5b4f92", "#1d6f78", "#8c4630"]


def trend(shop: Analysis, in_money: bool) -> dict[str, Any]:
    """Whole weeks on both sides of the last sale, so that no bar is short for lack of days."""
    by_day = (shop.takings if in_money else shop.sales.units).sum(axis=0)
    weight = np.nan_to_num(shop.prices) if in_money else 1
    next_day = shop.past.last_day + timedelta(days=1)
    past = {
        next_day - timedelta(days=back): by_day[len(by_day) - back :][:WEEK].sum()
        for back in range(WEEK, len(by_day) + 1, WEEK)
    }
    starts = [next_day + timedelta(days=ahead) for ahead in range(0, FOUR_WEEKS, WEEK)]
    future = {start: (shop.expected_from(start, WEEK) * weight).sum() for start in starts}

    figure = charts.new_figure()
    for name, weeks, colour in ((_("Sold"), past, charts.SLATE), (_("Forecast"), future, charts.GREEN)):
        figure.add_bar(
            name=name,
            x=[start + timedelta(days=WEEK // 2) for start in weeks],
            y=[float(amount) for amount in weeks.values()],
            hovertext=[
                f"{_week(start)}: {_amount(shop, amount, in_money)}" for start, amount in weeks.items()
            ],
            hoverinfo="text+name",
            marker_color=colour,
        )
    figure.update_layout(barmode="overlay", hovermode="closest", xaxis_tickformat="%-d %b")
    return charts.for_page(figure, _("Chart of sales per week, past and expected"))


def category_shares(shop: Analysis, tree: Tree) -> dict[int, float]:
    """Recent sales of each category with all below it; 0 stands for products without a category."""
    found, positions = np.unique(shop.categories, return_inverse=True)
    own = np.bincount(positions, np.maximum(shop.sold_value if shop.has_money else shop.sold, 0))
    totals: dict[int, float] = defaultdict(float)
    for category, amount in zip(found.tolist(), own.tolist(), strict=True):
        for above in tree.path(category) or (0,):
            totals[above] += amount
    return {category: amount for category, amount in totals.items() if amount > 0}


def category_map(shop: Analysis, tree: Tree, totals: dict[int, float]) -> dict[str, Any]:
    """Each tile leads to its products."""
    address = reverse("reports:listing", args=[shop.shop.pk, "sold"])
    # A hair more at each step up, as plotly.js draws nothing if rounding leaves a parent below its children.
    deepest = max(len(tree.path(category)) for category in totals)
    figure = charts.new_figure()
    figure.add_treemap(
        ids=[str(category) for category in totals],
        parents=[str(tree.parents.get(category) or "") for category in totals],
        labels=[charts.plain(tree.names.get(category) or _("No category")) for category in totals],
        values=[amount * (1 + 1e-9) ** (deepest - len(tree.path(pk))) for pk, amount in totals.items()],
        hovertext=[_amount(shop, amount, shop.has_money) for amount in totals.values()],
        customdata=[f"{address}?category={category}" for category in totals],
        hoverinfo="label+text",
        textinfo="label",
        branchvalues="total",
        maxdepth=3,
        pathbar_visible=False,
        marker={"pad": {"t": 24, "l": 2, "r": 2, "b": 2}, "line": {"color": "white", "width": 0.5}},
        tiling_pad=0,
    )
    figure.update_layout(
        treemapcolorway=COLOURS,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        hovermode="closest",
        uniformtext={"minsize": 10, "mode": "hide"},
    )
    return charts.for_page(figure, _("The categories as tiles, sized by their sales"))


def _week(start: date) -> str:
    return formats.day_range(start, start + timedelta(days=WEEK - 1))


def _amount(shop: Analysis, amount: float, in_money: bool) -> str:
    return formats.money(amount, shop.shop.currency) if in_money else formats.units(amount)

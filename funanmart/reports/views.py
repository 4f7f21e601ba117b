from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from funanmart.catalog.tree import Tree
from funanmart.forecasts.models import Level
from funanmart.forecasts.periods import Unit
from funanmart.forecasts.views import series_context
from funanmart.reports import comparison, listings
from funanmart.reports import overview as overview_page
from funanmart.reports.analysis import FOUR_WEEKS, Analysis
from funanmart.restock import panel
from funanmart.restock.demand import run_for
from funanmart.sales import ledger
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries
from funanmart.ui.downloads import download


@shop_view(get=Role.VIEWER)
def overview(request: ShopRequest, shop: Shop) -> HttpResponse:
    run = run_for(request.outlet)
    if run is None:
        return render(request, "forecasts/none_yet.html")
    context = overview_page.context(Analysis(request.outlet, run), in_money=request.GET.get("in") != "units")
    if len(request.outlets) > 1:
        context["compared"] = comparison.compare(request.outlets)
    return render(request, "reports/overview.html", {"run": run, **context})


@shop_view(get=Role.VIEWER)
def listing(request: ShopRequest, shop: Shop, slug: str) -> HttpResponseBase:
    if slug not in listings.LISTINGS:
        raise Http404
    run = run_for(request.outlet)
    if run is None:
        return render(request, "forecasts/none_yet.html")
    analysis, tree, category = (
        Analysis(request.outlet, run),
        Tree(shop),
        queries.whole_number(request, "category"),
    )
    chosen = listings.LISTINGS[slug](analysis)
    rows = chosen.rows
    if category is not None:  # 0: the products without one
        rows = rows[np.isin(analysis.categories[rows], tree.branch(category))]
    if "download" in request.GET:
        labels = {pk: label for pk, *label in shop.products.values_list("pk", "code", "name")}
        cells = (
            [*labels[analysis.ids[row]], *(column.raw(row) for column in chosen.columns)] for row in rows
        )
        return download(request, slug, ["code", "name", *(column.key for column in chosen.columns)], cells)
    page = queries.page_of(request, rows.tolist())
    products = shop.products.in_bulk([analysis.ids[row] for row in page])
    context = {
        "listing": chosen,
        "total": replace(chosen, rows=rows).sum_of("value"),
        "page": page,
        "lines": listings.lines(analysis, chosen, page, products),
        "category": category,
        "categories": tree.choices(),
    }
    return render(request, "reports/listing.html", context)


@shop_view(get=Role.VIEWER)
def product(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    chosen = get_object_or_404(shop.products, pk=product_id)
    if chosen.merged_into_id:
        return redirect("reports:product", shop.pk, chosen.merged_into_id)
    tree = Tree(shop)
    context: dict[str, Any] = {
        "product": chosen,
        "categories": [(pk, tree.names[pk]) for pk in tree.path(chosen.category_id)],
        "merged": chosen.merged.all(),
        **panel.product_panel(request.outlet, chosen),
    }
    if period := ledger.period(request.outlet):
        first_day = max(period[0], period[1] - timedelta(days=FOUR_WEEKS - 1))
        sales = ledger.read(request.outlet, [chosen.pk], first_day, period[1])
        context["recent"] = {
            "first_day": first_day,
            "last_day": period[1],
            "units": sales.units.sum(),
            "revenue": sales.revenue.sum(),
        }
    run = run_for(request.outlet)
    if run and (series := run.series.filter(level=Level.PRODUCT, subject_id=chosen.pk).first()):
        context |= series_context(run, series, queries.choice(request, "period", Unit.values, Unit.WEEK))
    return render(request, "reports/product.html", context)

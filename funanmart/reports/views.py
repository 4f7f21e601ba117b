from datetime import timedelta
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from funanmart.catalog.tree import Tree
from funanmart.forecasts import storage
from funanmart.forecasts.models import Level
from funanmart.forecasts.periods import Unit
from funanmart.forecasts.views import series_context
from funanmart.sales import ledger
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries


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
    }
    if period := ledger.period(shop):
        recent = ledger.read(shop, [chosen.pk], period[1] - timedelta(days=27), period[1])
        context["recent"] = {
            "last_day": period[1],
            "units": recent.units.sum(),
            "revenue": recent.revenue.sum(),
        }
    run = storage.current_run(shop)
    if run and (series := run.series.filter(level=Level.PRODUCT, subject_id=chosen.pk).first()):
        context |= series_context(run, series, queries.choice(request, "period", Unit.values, Unit.WEEK))
    return render(request, "reports/product.html", context)

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from funanmart.catalog.models import Product
from funanmart.catalog.tree import Tree
from funanmart.forecasts.storage import current_run
from funanmart.restock import plan
from funanmart.restock.models import OrderSettings, StockCount
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries
from funanmart.ui.downloads import download
from funanmart.ui.forms import QuantityField
from funanmart.ui.redirects import back


class CountForm(forms.Form):
    quantity = QuantityField()


class SettingsForm(forms.ModelForm):
    class Meta:
        model = OrderSettings
        fields = ["cover_days", "service_percent"]


@shop_view(get=Role.VIEWER)
def restock_list(request: ShopRequest, shop: Shop) -> HttpResponse:
    run = current_run(shop)
    if run is None:
        return render(request, "forecasts/none_yet.html")
    settings, tree = OrderSettings.of(shop), Tree(shop)
    context = {
        "run": run,
        "settings": settings,
        "page": queries.page_of(request, plan.lines(run, _chosen_products(request, shop, tree), settings)),
        "search": queries.search_text(request),
        "category": queries.whole_number(request, "category"),
        "categories": tree.choices(),
    }
    return render(request, "restock/list.html", context)


@shop_view(post=Role.STAFF)
def count(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    form, run = CountForm(request.POST), current_run(shop)
    if form.is_valid():
        StockCount.objects.create(shop=shop, product=product, day=shop.today(), **form.cleaned_data)
    if not request.htmx or run is None:
        return back(request, shop)
    [line] = plan.lines(run, [product], OrderSettings.of(shop))
    return render(request, "restock/line.html", {"line": line, "form": form})


@shop_view(get=Role.VIEWER)
def download_list(request: ShopRequest, shop: Shop) -> HttpResponseBase:
    run = current_run(shop)
    if run is None:
        raise Http404
    rows = (
        (
            line.product.code,
            line.product.name,
            line.expected,
            line.target,
            line.stock,
            line.order,
            line.runs_out,
        )
        for line in plan.lines(run, _chosen_products(request, shop, Tree(shop)), OrderSettings.of(shop))
    )
    header = ["code", "name", "expected_demand", "target_stock", "stock", "order", "runs_out"]
    return download(request, f"restock-{shop.today()}", header, rows)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def settings(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = SettingsForm(request.POST or None, instance=OrderSettings.of(shop))
    if form.is_valid():
        form.save()
        messages.success(request, _("Settings saved."))
        return redirect("restock:settings", shop.pk)
    return render(request, "restock/settings.html", {"form": form})


def _chosen_products(request: ShopRequest, shop: Shop, tree: Tree) -> list[Product]:
    products = Product.objects.filter(shop=shop).on_sale().matching(queries.search_text(request))
    if category := queries.whole_number(request, "category"):
        products = products.filter(category__in=tree.branch(category))
    return list(products)

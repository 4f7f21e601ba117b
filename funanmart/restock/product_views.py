"""The owner's word on one product."""

from datetime import date

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from funanmart.catalog import editing
from funanmart.catalog.models import Product, Status
from funanmart.database import known
from funanmart.purchasing import terms
from funanmart.purchasing.models import OrderLine, OrderState
from funanmart.restock import quiet
from funanmart.restock.demand import run_for
from funanmart.restock.plan import Plan
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries
from funanmart.ui.redirects import back


@shop_view(post=Role.STAFF)
def skip(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    if "again" in request.POST:
        terms.change(request.outlet, {product.pk: {"skip_until": None}})
    else:
        supplier = shop.suppliers.filter(pk=terms.load(request.outlet, [product.pk]).supplier[0]).first()
        terms.skip(request.outlet, [product.pk], supplier)
        _draft_lines(product).filter(order__outlet=request.outlet).delete()
        messages.success(request, _("“%(name)s” is left out of this order.") % {"name": product.name})
    return back(request, shop)


@shop_view(post=Role.ADMIN)
def stop_selling(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    if request.has_outlets:  # the others may still sell it
        terms.change(request.outlet, {product.pk: {"keep_at_least": 0, "never_above": 0}})
        _draft_lines(product).filter(order__outlet=request.outlet).delete()
        text = _("“%(name)s” is no longer ordered for %(outlet)s. Its most to keep there is now 0.")
        messages.success(request, text % {"name": product.name, "outlet": request.outlet})
        return back(request, shop)
    editing.set_status(shop, Product.objects.filter(pk=product.pk), Status.DISCONTINUED)
    _draft_lines(product).delete()
    messages.success(request, _("“%(name)s” will not be ordered again.") % {"name": product.name})
    return back(request, shop)


@shop_view(get=Role.VIEWER)
def quiet_products(request: ShopRequest, shop: Shop) -> HttpResponse:
    run = run_for(request.outlet)
    if run is None:
        return render(request, "forecasts/none_yet.html")
    plan = Plan(request.outlet, run)
    page = queries.page_of(request, quiet.to_ask_about(plan).tolist())
    products, last = shop.products.in_bulk(plan.product_ids[list(page)].tolist()), quiet.last_sales(plan)
    rows = [
        (products[plan.product_ids[row]], date.fromordinal(last[row]), known(plan.on_hand[row]))
        for row in page
    ]
    return render(request, "restock/quiet.html", {"page": page, "rows": rows})


@shop_view(post=Role.STAFF)
def answer_quiet(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product, run = get_object_or_404(shop.products, pk=product_id), run_for(request.outlet)
    if run and (plan := Plan(request.outlet, run, [product.pk])).forecasts.days_quiet[0] > 0:
        last_sale = date.fromordinal(quiet.last_sales(plan)[0])
        quiet.answer(request.outlet, product, last_sale, "sold_out" in request.POST, request.actor)
    return back(request, shop)


def _draft_lines(product: Product) -> QuerySet[OrderLine]:
    return product.order_lines.filter(order__state=OrderState.DRAFT)

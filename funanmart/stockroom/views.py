"""The pages for the shop floor."""

from typing import Any

from django.contrib import messages
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from funanmart.catalog import search
from funanmart.catalog.models import Product, Status
from funanmart.catalog.product_index import ProductIndex
from funanmart.catalog.product_views import merged_meanwhile
from funanmart.database import known
from funanmart.once.forms import mark_saved
from funanmart.purchasing.open_orders import AwaitedGoods
from funanmart.purchasing.selection import Selection
from funanmart.restock import estimate, expiring, sell_first
from funanmart.restock.demand import run_for
from funanmart.restock.forms import CountForm
from funanmart.restock.plan import Plan
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Outlet, Role, Shop
from funanmart.stock import history, movements
from funanmart.stock.models import MovementKind
from funanmart.stockroom import doubt
from funanmart.stockroom.forms import MovementForm
from funanmart.ui import formats, queries
from funanmart.ui.redirects import back, tell

LATEST = 10


@shop_view(get=Role.VIEWER)
def find(request: ShopRequest, shop: Shop) -> HttpResponse:
    """A scanned code, or a search with one result, leads straight to its product."""
    text = queries.search_text(request)
    if not text:
        latest = (
            request.outlet.movements.filter(upload=None, part_of=None)
            .select_related("product")
            .order_by("-pk")
        )
        context: dict[str, Any] = {
            "latest": latest[:LATEST],
            "has_expiry": expiring.is_in_use(request.outlet),
        }
        return render(request, "stockroom/find.html", context)
    fitting = search.products(shop, text).filter(merged_into=None).exclude(status=Status.EXCLUDED)
    page = queries.page_of(request, fitting.order_by(Lower("name"), "pk"))
    product = page[0] if page.paginator.count == 1 else ProductIndex(shop).with_code(text)
    if product:
        return redirect("stockroom:product", shop.pk, product.kept_id)
    context = {"search": text, "page": page, "rows": _with_stock(request.outlet, list(page))}
    return render(request, "stockroom/find.html", context)


@shop_view(get=Role.VIEWER, post=Role.STAFF)
def product_page(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    if product.merged_into_id:
        if request.method == "POST":
            messages.error(request, merged_meanwhile(product))
        return redirect("stockroom:product", shop.pk, product.kept_id)
    form = MovementForm(request.outlet, product, request.POST or None)
    if form.is_valid() and (movement := form.save(request.actor)):
        is_count = movement.kind == MovementKind.COUNT
        quantity = movement.quantity or 0 if is_count else form.cleaned_data["quantity"]
        amount = f"{formats.number(quantity, 3)} {product.unit_name}".strip()
        messages.success(request, f"{movement.get_kind_display()}: {amount}")
        return redirect(f"{reverse('stockroom:product', args=[shop.pk, product.pk])}?saved")
    # After saving, a scanner must type into the search, and not into the quantity.
    form.fields["quantity"].widget.attrs["autofocus"] = (
        not {"saved", "page"} & set(request.GET) or form.is_bound
    )
    outlet = request.outlet
    stock = _with_stock(outlet, [product])[0][1]
    lots = expiring.lots_of(outlet, product, stock) if stock else []
    context = {
        "product": product,
        "form": form,
        "stock": stock,
        "lots": lots,
        "shows_lots": any(lot.expires_on for lot in lots),
        "todays_count": movements.count_to_add_to(outlet, product, shop.today()),
        "awaited": AwaitedGoods(outlet, product).fitting(product, shop.today()),
        "parts": product.parts.select_related("product").order_by("pk"),
        "page": queries.page_of(request, history.entries(request.outlet, product)),
    }
    return render(request, "stockroom/product.html", context)


@shop_view(get=Role.STAFF)
def count_page(request: ShopRequest, shop: Shop) -> HttpResponse:
    selection, run = Selection.from_request(request, request.outlet), run_for(request.outlet)
    shelves = sorted(
        shop.products.exclude(shelf="").values_list("shelf", flat=True).distinct(), key=str.casefold
    )
    shelf = queries.choice(request, "shelf", shelves, "")
    context: dict[str, Any] = {
        **selection.context(),
        "shelves": shelves,
        "shelf": shelf,
        "has_run": bool(run),
    }
    if run and request.GET.get("show") == "today":
        plan = Plan(request.outlet, run)
        picked = shop.products.filter(pk__in=plan.product_ids[doubt.most_doubtful(plan)].tolist())
        products, context["is_today"] = list(picked.order_by("shelf", "category", "name")), True
    else:
        listed = selection.products().filter(parts=None).by_category()
        context["page"] = queries.page_of(request, listed.filter(shelf=shelf) if shelf else listed)
        products = list(context["page"])
    counts = request.outlet.movements.filter(
        is_last_count=True, day=shop.today(), upload=None, product__in=products
    )
    context |= {
        "rows": _with_stock(request.outlet, products),
        "done": set(counts.values_list("product", flat=True)),
    }
    return render(request, "stockroom/count.html", context)


@shop_view(get=Role.VIEWER)
def expiring_page(request: ShopRequest, shop: Shop) -> HttpResponse:
    run = run_for(request.outlet)
    if run is None:
        return render(request, "forecasts/none_yet.html")
    at_risk = sell_first.at_risk(request.outlet, run)
    context = {
        "page": queries.page_of(request, at_risk),
        "total": sum(each.value or 0 for each in at_risk),
        "is_incomplete": any(each.value is None for each in at_risk),
    }
    return render(request, "stockroom/expiring.html", context)


@shop_view(post=Role.STAFF)
def save_count(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    form = CountForm(request.outlet, product, request.POST)
    count = form.save_count(request.actor) if form.is_valid() else None
    if count:
        mark_saved(request)
    if request.htmx:
        context = {"form": form, "count": count, "product": product, "pk": product.pk}
        return render(request, "stockroom/counted.html", context)
    tell(request, form, _("The count is saved."))
    return redirect("stockroom:product", shop.pk, product.pk) if form.doubt else back(request, shop)


def _with_stock(outlet: Outlet, products: list[Product]) -> list[tuple[Product, float | None]]:
    on_hand = estimate.on_hand(outlet, [product.pk for product in products])
    return list(zip(products, map(known, on_hand), strict=True))

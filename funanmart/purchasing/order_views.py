"""Purchase orders."""

from typing import Any

from django.contrib import messages
from django.db.models import Case, Count, F, FloatField, Q, Sum, When
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from funanmart.purchasing import deliveries, drafts, lead_times, orders, whatsapp
from funanmart.purchasing.forms import DueForm, LineForm, NewLineForm, NoteForm, SupplierChoiceForm
from funanmart.purchasing.models import Order, OrderState
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import formats, queries
from funanmart.ui.downloads import download
from funanmart.ui.redirects import back, tell
from funanmart.wording import UserError

LINES_PER_PAGE = 200
HEADER = ["code", "name", "quantity", "packs", "pack_size", "unit_cost", "value", "received"]


@shop_view(get=Role.VIEWER)
def order_list(request: ShopRequest, shop: Shop) -> HttpResponse:
    open_first = Case(When(state=OrderState.DRAFT, then=0), When(state=OrderState.SENT, then=1), default=2)
    soonest = Case(When(state=OrderState.SENT, then="due_on"))
    page = queries.page_of(
        request, shop.orders.select_related("supplier").order_by(open_first, soonest, "-number")
    )
    units = Case(When(quantity=0, then="received"), default="quantity")
    totals = (
        shop.order_lines.filter(Q(quantity__gt=0) | Q(received__gt=0), order__in=[order.pk for order in page])
        .values("order")
        .annotate(
            products=Count("pk"),
            without_cost=Count("pk", filter=Q(unit_cost=None)),
            uncounted=Count("pk", filter=Q(without_count=True)),
            total=Sum(units * F("unit_cost"), output_field=FloatField()),
        )
    )
    by_order = {row["order"]: row for row in totals}
    rows = []
    for order in page:
        sums = by_order.get(order.pk, {"products": 0})
        # A long draft needs a look, and may take several messages, so it is sent from its own page.
        is_short = order.state == OrderState.DRAFT and 0 < sums["products"] <= LINES_PER_PAGE
        rows.append((order, sums, whatsapp.links(order, order.lines_by_name()) if is_short else []))
    return render(request, "purchasing/orders.html", {"page": page, "rows": rows})


@shop_view(post=Role.STAFF)
def start(request: ShopRequest, shop: Shop, supplier_id: int) -> HttpResponse:
    return redirect(drafts.start(shop, get_object_or_404(shop.suppliers, pk=supplier_id)))


@shop_view(get=Role.VIEWER)
def order_page(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = _order(shop, order_id)
    if order.state == OrderState.DRAFT:
        return redirect(order)
    context = summary(order)
    context |= {
        "page": queries.page_of(request, context["all_lines"], LINES_PER_PAGE),
        "today": shop.today(),
        "counted_on": deliveries.counted_since_due(order),
        "arrivals": deliveries.arrivals(order) if order.times_received else [],
        "next_draft": shop.orders.filter(state=OrderState.DRAFT).select_related("supplier").first(),
        "due_form": DueForm(initial={"due_on": order.due_on}),
        **lead_times.offer(order.supplier if order.times_received else None),
    }
    return render(request, "purchasing/order.html", context)


@shop_view(get=Role.VIEWER)
def print_page(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    return render(request, "purchasing/order_print.html", summary(_order(shop, order_id)))


@shop_view(get=Role.VIEWER)
def download_order(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponseBase:
    order = _order(shop, order_id)
    rows = [
        (
            *(line.product.code, line.product.name, line.quantity, line.packs, line.pack_size),
            *(line.unit_cost, line.value, line.received),
        )
        for line in order.lines_by_name()
        if line.quantity or line.received
    ]
    return download(request, f"order-{order.number}", HEADER, rows)


@shop_view(post=Role.STAFF)
def set_line(request: ShopRequest, shop: Shop, order_id: int, product_id: int) -> HttpResponse:
    order = _order(shop, order_id)
    line = get_object_or_404(order.lines.select_related("product"), product=product_id)
    form = LineForm(line, request.POST)
    if form.is_valid() and not drafts.set_quantity(order, line.product, form.cleaned_data["quantity"]):
        _say_it_is_sent(request)
        return HttpResponseClientRefresh() if request.htmx else redirect(order)
    if not request.htmx:
        tell(request, form, _("The draft is saved."))
        return redirect(order)
    line.refresh_from_db()
    return render(request, "purchasing/order_edited.html", {**summary(order), "line": line, "form": form})


@shop_view(post=Role.STAFF)
def add_line(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order, form = _order(shop, order_id), NewLineForm(shop, request.POST)
    if not form.is_valid():
        tell(request, form, "")
    elif not drafts.set_quantity(order, **form.cleaned_data):
        _say_it_is_sent(request)
    return redirect(order)


@shop_view(get=Role.STAFF, post=Role.STAFF)
def move_line(request: ShopRequest, shop: Shop, order_id: int, product_id: int) -> HttpResponse:
    order, product = _order(shop, order_id), get_object_or_404(shop.products, pk=product_id)
    form = SupplierChoiceForm(order, request.POST or None)
    if not form.is_valid():
        return render(
            request, "purchasing/move_line.html", {"order": order, "product": product, "form": form}
        )
    if target := drafts.move_line(order, product, form.cleaned_data["supplier"]):
        names = {"product": product.name, "supplier": target.addressee}
        messages.success(request, _("%(product)s is now in the draft for %(supplier)s.") % names)
    return redirect(order)


@shop_view(post=Role.STAFF)
def set_note(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order, form = _order(shop, order_id), NoteForm(request.POST)
    if not form.is_valid():
        tell(request, form, "")
    elif not shop.orders.filter(pk=order.pk, state=OrderState.DRAFT).update(**form.cleaned_data):
        _say_it_is_sent(request)
    return redirect(order)


@shop_view(post=Role.STAFF)
def send(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = _order(shop, order_id)
    if orders.send(order):
        order.refresh_from_db()
        messages.success(request, _("Marked as sent. These goods now count as on order."))
    elif not order.lines.filter(quantity__gt=0).exists():
        messages.error(request, _("Add a product before you send the order."))
    return back(request, order)


@shop_view(post=Role.STAFF)
def set_due(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = _order(shop, order_id)
    form = DueForm(request.POST)
    if form.is_valid():
        try:
            orders.set_due(order, form.cleaned_data["due_on"])
        except UserError as error:
            form.add_error("due_on", formats.say(error.message))
    tell(request, form, _("The day is saved."))
    return redirect(order)


@shop_view(post=Role.STAFF)
def cancel(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = _order(shop, order_id)
    if orders.cancel(order):
        messages.success(request, _("What had not arrived no longer counts as on order."))
    return redirect(order)


@shop_view(post=Role.STAFF)
def discard(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = shop.orders.filter(pk=order_id).first()  # gone after the first of two clicks
    if order and orders.discard(order):
        messages.success(request, _("The draft was deleted."))
    return redirect("purchasing:orders", shop.pk)


def _order(shop: Shop, order_id: int) -> Order:
    return get_object_or_404(shop.orders.select_related("supplier"), pk=order_id)


def summary(order: Order) -> dict[str, Any]:
    lines = order.lines_by_name()
    values = [line.value for line in lines if line.quantity or line.received]
    return {
        "order": order,
        "all_lines": lines,
        "size": len(values),
        "total": sum(filter(None, values)),
        "without_count": sum(line.without_count for line in lines if line.quantity),
        "without_cost": values.count(None),
        "below_minimum": order.state == OrderState.DRAFT and drafts.below_minimum(order),
        "whatsapp": whatsapp.links(order, lines) if values else [],
    }


def _say_it_is_sent(request: ShopRequest) -> None:
    messages.error(request, _("This order has been sent, so it can no longer be changed."))

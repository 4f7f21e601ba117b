"""Purchase orders."""

from typing import Any

from django.contrib import messages
from django.db.models import Case, Count, F, FloatField, Q, Sum, When
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from funanmart.once.forms import mark_saved
from funanmart.purchasing import (
    access,
    bills,
    deliveries,
    drafts,
    joint,
    lead_times,
    orders,
    shown,
    suppliers,
    whatsapp,
)
from funanmart.purchasing.forms import (
    DueForm,
    LineForm,
    NewLineForm,
    NoteForm,
    PackNameForm,
    SupplierChoiceForm,
)
from funanmart.purchasing.models import AWAITED, Delivery, Order, OrderState
from funanmart.shops.access import Actor, ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.shops.stale import SHOWN_FIELD, is_stale, locks_shop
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
    listed = access.orders_to_list(shop, request.actor)
    if request.place != shop:
        listed = listed.filter(Q(outlet=request.outlet) | Q(from_outlet=request.outlet))
    page = queries.page_of(request, listed.order_by(open_first, soonest, "-number"))
    # As `OrderLine.value`: what has come as it was charged, and the rest as it was ordered.
    to_come = Case(
        When(AWAITED, then=(F("quantity") - F("received") - F("called_off")) * F("unit_cost")),
        default=0.0,
        output_field=FloatField(),
    )
    has_come = Case(When(received=0, then=0.0), default="received_value", output_field=FloatField())
    lacks_a_cost = (AWAITED & Q(unit_cost=None)) | Q(received__gt=0, received_value=None)
    totals = (
        shop.order_lines.filter(Q(quantity__gt=0) | Q(received__gt=0), order__in=[order.pk for order in page])
        .values("order")
        .annotate(
            products=Count("pk"),
            without_cost=Count("pk", filter=lacks_a_cost),
            uncounted=Count("pk", filter=Q(without_count=True)),
            total=Sum(to_come + has_come),
        )
    )
    by_order = {row["order"]: row for row in totals}
    rows, shared = [], joint.to_send_together(shop, request.actor) if request.has_outlets else {}
    for order in page:
        sums = by_order.get(order.pk, {"products": 0})
        # A long draft needs a look, and may take several messages, so it is sent from its own page.
        is_short = order.state == OrderState.DRAFT and 0 < sums["products"] <= LINES_PER_PAGE
        is_quick = is_short and not order.from_outlet and order.supplier not in shared
        lines = order.lines_by_name() if is_quick else []
        rows.append(
            (order, sums, whatsapp.links(order, lines) if lines else [], shown.of_lines(order, lines))
        )
    context = {"page": page, "rows": rows, "joint": shared.values(), "has_credit": bills.has_credit(shop)}
    return render(request, "purchasing/orders.html", context)


@shop_view(post=Role.STAFF)
def start(request: ShopRequest, shop: Shop, supplier_id: int) -> HttpResponse:
    return redirect(drafts.start(request.outlet, get_object_or_404(shop.suppliers, pk=supplier_id)))


@shop_view(get=Role.VIEWER)
def order_page(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = access.order_of(shop, request.actor, order_id)
    if order.state == OrderState.DRAFT:
        return redirect(order)
    context = summary(order, request.actor)
    context |= {
        "page": queries.page_of(request, context["all_lines"], LINES_PER_PAGE),
        "today": shop.today(),
        "counted_on": deliveries.counted_since_due(order),
        "arrivals": _with_bills(order) if order.times_received else [],
        "next_draft": access.orders_of(shop, request.actor).filter(state=OrderState.DRAFT).first(),
        "due_form": DueForm(initial={"due_on": order.due_on}),
        **lead_times.offer(order.supplier if order.times_received else None),
    }
    return render(request, "purchasing/order.html", context)


def _with_bills(order: Order) -> list[tuple[Delivery, bills.Bill | None]]:
    by_delivery = bills.of_order(order)
    return [
        (delivery, by_delivery.get(delivery.pk))
        for delivery in order.deliveries.standing().order_by("number")
    ]


@shop_view(get=Role.VIEWER)
def print_page(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    return render(
        request,
        "purchasing/order_print.html",
        summary(access.order_of(shop, request.actor, order_id), request.actor),
    )


@shop_view(get=Role.VIEWER)
def download_order(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponseBase:
    order = access.order_of(shop, request.actor, order_id)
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
@locks_shop
def set_line(request: ShopRequest, shop: Shop, order_id: int, product_id: int) -> HttpResponse:
    order = access.order_of(shop, request.actor, order_id)
    line = get_object_or_404(order.lines.select_related("product"), product=product_id)
    form = LineForm(line, request.POST)
    page_is_stale = is_stale(request.POST, shown.of(order))
    if form.is_valid():
        if not drafts.set_quantity(order, line.product, form.cleaned_data["quantity"]):
            _say_it_is_sent(request)
            return HttpResponseClientRefresh() if request.htmx else redirect(order)
        mark_saved(request)
    if not request.htmx:
        tell(request, form, _("The draft is saved."))
        return redirect(order)
    line.refresh_from_db()
    context = {**summary(order, request.actor), "line": line, "form": form}
    if page_is_stale:  # its other boxes still have the old numbers, so its Send button has to stay stale
        context |= {"shown": request.POST[SHOWN_FIELD], "is_stale": True}
    return render(request, "purchasing/order_edited.html", context)


@shop_view(post=Role.STAFF)
def add_line(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = access.order_of(shop, request.actor, order_id)
    form = NewLineForm(order, request.POST)
    if not form.is_valid():
        tell(request, form, "")
    elif not drafts.set_quantity(order, **form.cleaned_data):
        _say_it_is_sent(request)
    return redirect(order)


@shop_view(get=Role.STAFF, post=Role.STAFF)
def move_line(request: ShopRequest, shop: Shop, order_id: int, product_id: int) -> HttpResponse:
    order = get_object_or_404(access.orders_of(shop, request.actor).filter(from_outlet=None), pk=order_id)
    product = get_object_or_404(shop.products, pk=product_id)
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
    order, form = access.order_of(shop, request.actor, order_id), NoteForm(request.POST)
    if not form.is_valid():
        tell(request, form, "")
    elif not shop.orders.filter(pk=order.pk, state=OrderState.DRAFT).update(**form.cleaned_data):
        _say_it_is_sent(request)
    return redirect(order)


@shop_view(post=Role.STAFF)
def name_packs(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = access.order_of(shop, request.actor, order_id)
    form = PackNameForm(request.POST)
    if form.is_valid() and order.supplier:
        order.supplier.pack_name = form.cleaned_data["pack_name"]
        suppliers.store(order.supplier, ["pack_name"])
    tell(request, form, _("The draft is saved."))
    return redirect(order)


@shop_view(post=Role.STAFF)
@locks_shop
def send(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = access.to_send(shop, request.actor, order_id)
    if is_stale(request.POST, shown.of(order)):
        say_it_has_changed(request, order)
        return redirect(order)
    try:
        is_sent = orders.send(order, request.actor)
    except UserError as error:
        messages.error(request, formats.say(error.message))
        return redirect(order)
    if is_sent:
        order.refresh_from_db()
        text = (
            _("These goods are now on their way.")
            if order.from_outlet
            else _("Marked as sent. These goods now count as on order.")
        )
        messages.success(request, text)
    elif not order.lines.filter(quantity__gt=0).exists():
        messages.error(request, _("Add a product before you send the order."))
    return back(request, order)


@shop_view(post=Role.STAFF)
def set_due(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = access.order_of(shop, request.actor, order_id)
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
    order = access.order_of(shop, request.actor, order_id)
    if orders.cancel(order, request.actor):
        if order.from_outlet:
            text = _("What had not arrived is back in the stock of %(outlet)s.") % {
                "outlet": order.from_outlet
            }
        else:
            text = _("What had not arrived no longer counts as on order.")
        messages.success(request, text)
    return redirect(order)


@shop_view(post=Role.STAFF)
def discard(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = access.orders_of(shop, request.actor).filter(pk=order_id).first()  # somebody may have been first
    if order and orders.discard(order):
        messages.success(request, _("The draft was deleted."))
    return redirect("purchasing:orders", shop.pk)


def summary(order: Order, actor: Actor) -> dict[str, Any]:
    lines = order.lines_by_name()
    values = [line.value for line in lines if line.quantity or line.received]
    return {
        "order": order,
        "all_lines": lines,
        "shown": shown.of_lines(order, lines),
        "size": len(values),
        "total": sum(filter(None, values)),
        "without_count": sum(line.without_count for line in lines if line.quantity),
        "without_cost": values.count(None),
        "below_minimum": order.state == OrderState.DRAFT and drafts.below_minimum([order]),
        "whatsapp": whatsapp.links(order, lines)
        if values and not (order.from_outlet or order.joint_number)
        else [],
        "may_send": access.may_send(actor, order),
        "may_receive": access.may_receive(actor, order),
        "other_parts": [part for part in joint.parts_of(order, actor) if part != order],
    }


def say_it_has_changed(request: ShopRequest, order: Order) -> None:
    """For a stale Send button. The next page shows the order as it is now."""
    if order.state != OrderState.DRAFT:
        text = _("This had already been marked as sent. Check that these are the numbers that you sent.")
    elif order.from_outlet:
        text = _(
            "Nothing was saved: this transfer has changed since you opened it. Check it against the goods."
        )
    else:
        text = _(
            "Not marked as sent: this draft has changed since you opened it. "
            "Check it, and send the supplier these numbers."
        )
    messages.error(request, text)


def _say_it_is_sent(request: ShopRequest) -> None:
    messages.error(request, _("This order has been sent, so it can no longer be changed."))

"""Goods that arrive."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from funanmart.purchasing import access, deliveries, shown
from funanmart.purchasing.delivery_form import DeliveryForm
from funanmart.purchasing.models import Order, OrderState
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.shops.stale import is_stale, locks_shop
from funanmart.ui import formats, queries
from funanmart.ui.redirects import back
from funanmart.wording import UserError

LINES_PER_PAGE = 200


@shop_view(get=Role.STAFF, post=Role.STAFF)
@locks_shop
def receive(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = access.to_receive(shop, request.actor, order_id)
    if order.state != OrderState.SENT:
        if request.method == "POST":
            messages.error(
                request, _("Nothing was added: this order has been received or cancelled already.")
            )
        return redirect(order)
    lines = order.lines_by_name()
    page = queries.page_of(request, [line for line in lines if line.outstanding], LINES_PER_PAGE)
    form = DeliveryForm(order, list(page), request.POST or None)
    context = {"page": page, "shown": shown.of_lines(order, lines)}
    if is_stale(request.POST, shown.of_lines(order, lines)):
        changed = _(
            "Nothing was added: a delivery was recorded or taken back since you opened this page. "
            "Check what is still expected."
        )
        if "everything" in request.POST:  # nothing was typed, and the order's page lists its deliveries
            messages.error(request, changed)
            return redirect(order)
        form.add_error(None, changed)
    if unfinished := _unfinished(request, form, **context):
        return unfinished
    facts = {name: form.cleaned_data[name] for name in ("day", "was_counted")}
    if "everything" not in request.POST:
        facts |= {"arrived": form.arrived(), "unordered": form.unordered(), "costs": form.costs()}
    try:
        is_received = deliveries.receive(order, order.times_received, actor=request.actor, **facts)
    except UserError as error:
        form.add_error(None, formats.say(error.message))
        return render(request, "purchasing/order_receive.html", {"form": form, **context})
    if is_received:
        messages.success(request, _("The delivery is in your stock."))
    else:
        messages.info(request, _("Nothing was entered, so nothing was added."))
    return redirect(order)


@shop_view(get=Role.STAFF, post=Role.STAFF)
def purchase(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = DeliveryForm(Order(shop=shop, outlet=request.outlet), [], request.POST or None)
    if unfinished := _unfinished(request, form):
        return unfinished
    facts = {name: form.cleaned_data[name] for name in ("supplier", "day", "was_counted")}
    order = deliveries.purchase(
        request.outlet, goods=form.unordered(), costs=form.costs(), actor=request.actor, **facts
    )
    if order is None:
        form.add_error(None, _("Nothing was entered, so nothing was added."))
        return render(request, "purchasing/order_receive.html", {"form": form})
    messages.success(request, _("The delivery is in your stock."))
    return redirect(order)


def _unfinished(request: ShopRequest, form: DeliveryForm, **context: object) -> HttpResponse | None:
    """The form again, unless it is ready to be saved."""
    is_valid = form.is_valid()
    is_adding = form.is_bound and bool(form.take_found_product() or "add" in request.POST)
    doubts = form.new_doubts() if is_valid and not is_adding else ""
    if is_valid and not is_adding and not doubts:
        return None
    return render(request, "purchasing/order_receive.html", {"form": form, "doubts": doubts, **context})


@shop_view(post=Role.STAFF)
def take_back_delivery(request: ShopRequest, shop: Shop, order_id: int, number: int) -> HttpResponse:
    order = access.to_receive(shop, request.actor, order_id)
    deliveries.take_back(
        shop, list(order.deliveries.filter(number=number).values_list("movement", flat=True)), request.actor
    )
    messages.success(request, _("The delivery was taken back. Its goods count as on order again."))
    return redirect(order)


@shop_view(post=Role.STAFF)
def take_back_movement(request: ShopRequest, shop: Shop, movement_id: int) -> HttpResponse:
    """Here and not in `stock`, since the movement may be a delivery."""
    movement = get_object_or_404(request.actor.sees(shop.movements.all()), pk=movement_id)
    try:
        deliveries.take_back(shop, [movement.pk], request.actor)
    except UserError as error:
        messages.error(request, formats.say(error.message))
    return back(request, shop)

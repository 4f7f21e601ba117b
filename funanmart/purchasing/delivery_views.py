"""Goods that arrive."""

from collections.abc import Callable
from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from funanmart.purchasing import access, bills, cost_rises, deliveries, shown
from funanmart.purchasing.delivery_form import DeliveryForm
from funanmart.purchasing.models import Delivery, Order, OrderState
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
    goods = None if "everything" in request.POST else form.goods()
    return _save(request, form, partial(deliveries.receive, order, goods=goods), **context)


@shop_view(get=Role.STAFF, post=Role.STAFF)
def purchase(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = DeliveryForm(Order(shop=shop, outlet=request.outlet), [], request.POST or None)
    if unfinished := _unfinished(request, form):
        return unfinished
    supplier = form.cleaned_data["supplier"]
    return _save(request, form, partial(deliveries.purchase, request.outlet, supplier, goods=form.goods()))


def _unfinished(request: ShopRequest, form: DeliveryForm, **context: object) -> HttpResponse | None:
    """The form again, unless it is ready to be saved."""
    is_valid = form.is_valid()
    is_adding = form.is_bound and bool(form.take_found_product() or "add" in request.POST)
    if is_valid and not is_adding and not form.has_new_doubts():
        return None
    return render(request, "purchasing/order_receive.html", {"form": form, **context})


def _save(
    request: ShopRequest, form: DeliveryForm, store: Callable[..., Delivery | None], **context: object
) -> HttpResponse:
    data = form.cleaned_data
    try:
        delivery = store(
            day=data["day"], actor=request.actor, paperwork=form.paperwork(), was_counted=data["was_counted"]
        )
    except UserError as error:
        form.add_error(None, formats.say(error.message))
        return render(request, "purchasing/order_receive.html", {"form": form, **context})
    if delivery is None:
        form.add_error(None, _("Nothing was entered, so nothing was added."))
        return render(request, "purchasing/order_receive.html", {"form": form, **context})
    messages.success(request, _("The delivery is in your stock."))
    for message in cost_rises.messages(delivery.shop, cost_rises.of_delivery(delivery)):
        messages.warning(request, formats.say(message))
    return redirect(delivery.order)


@shop_view(get=Role.VIEWER)
def delivery_page(request: ShopRequest, shop: Shop, order_id: int, number: int) -> HttpResponse:
    order = access.order_of(shop, request.actor, order_id)
    delivery = order.deliveries.standing().filter(number=number).first()
    if delivery is None:  # it has been taken back
        return redirect(order)
    lines = (
        delivery.lines.standing()
        .select_related("movement__product")
        .order_by("movement__product__name", "pk")
    )
    context = {
        "order": order,
        "delivery": delivery,
        "page": queries.page_of(request, lines, LINES_PER_PAGE),
        "bill": bills.of_order(order).get(delivery.pk),
        "has_credit": bills.has_credit(shop),
        "rises": [rise.message(shop.currency) for rise in cost_rises.of_delivery(delivery)],
        "may_receive": access.may_receive(request.actor, order),
    }
    return render(request, "purchasing/delivery.html", context)


@shop_view(post=Role.STAFF)
def take_back_delivery(request: ShopRequest, shop: Shop, order_id: int, number: int) -> HttpResponse:
    order = access.to_receive(shop, request.actor, order_id)
    lines = shop.delivery_lines.filter(delivery__order=order, delivery__number=number)
    changed = deliveries.take_back(shop, list(lines.values_list("movement", flat=True)), request.actor)
    messages.success(request, _("The delivery was taken back, with its costs and its bill."))
    _warn_if_paid(request, changed)
    return redirect(order)


@shop_view(post=Role.STAFF)
def take_back_movement(request: ShopRequest, shop: Shop, movement_id: int) -> HttpResponse:
    """Here and not in `stock`, since the movement may be a delivery."""
    movement = get_object_or_404(request.actor.sees(shop.movements.all()), pk=movement_id)
    try:
        _warn_if_paid(request, deliveries.take_back(shop, [movement.pk], request.actor))
    except UserError as error:
        messages.error(request, formats.say(error.message))
    return back(request, shop)


def _warn_if_paid(request: ShopRequest, taken_back: list[Delivery]) -> None:
    """Otherwise the corrected delivery's bill might be paid a second time."""
    if any(delivery.marked_paid_at for delivery in taken_back):
        text = _(
            "Its bill was marked as paid. If you enter the goods again, mark their new bill as paid too."
        )
        messages.warning(request, text)

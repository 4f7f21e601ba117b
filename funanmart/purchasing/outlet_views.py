"""Orders that involve several outlets: transfers, and one order for all."""

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from funanmart.purchasing import access, drafts, joint, orders, shown, whatsapp
from funanmart.purchasing.forms import TransferForm
from funanmart.purchasing.models import Order, OrderState
from funanmart.purchasing.order_views import say_it_has_changed
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.shops.stale import is_stale, locks_shop
from funanmart.ui.downloads import download


@shop_view(get=Role.STAFF, post=Role.STAFF)
def new_transfer(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = TransferForm(shop, request.actor, request.POST or None)
    if form.is_valid():
        return redirect(drafts.start(form.cleaned_data["to_outlet"], None, form.cleaned_data["from_outlet"]))
    return render(request, "purchasing/new_transfer.html", {"form": form})


@shop_view(get=Role.VIEWER, post=Role.STAFF)
@locks_shop
def joint_order(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponseBase:
    order = access.order_of(shop, request.actor, order_id)
    parts = joint.parts_of(order, request.actor)
    if request.method == "POST":
        return _send_together(request, order, parts)
    if len(parts) < 2:
        return redirect(order)

    # Read before the lines, so that a change in between makes the form stale and cannot pass unseen.
    shown_now = shown.of_parts(parts)
    lines = joint.lines_of(parts)
    number = order.joint_number or parts[0].number
    if "download" in request.GET:
        rows = (
            (own.product.code, own.product.name, str(part.outlet), own.quantity, own.packs, own.unit_cost)
            for line in lines
            for part, own in zip(parts, line.split, strict=True)
            if own
        )
        return download(
            request, f"order-{number}", ["code", "name", "outlet", "quantity", "packs", "unit_cost"], rows
        )
    values = [own.value for line in lines for own in line.split if own]
    is_draft = order.state == OrderState.DRAFT
    context = {
        "order": order,
        "number": number,
        "parts": parts,
        "shown": shown_now,
        "is_draft": is_draft,
        "lines": [(line.total, list(zip(parts, line.split, strict=True))) for line in lines],
        "size": len(lines),
        "total": sum(filter(None, values)),
        "without_cost": values.count(None),
        "below_minimum": is_draft and drafts.below_minimum(parts),
        "whatsapp": whatsapp.joint_links(number, parts, lines),
    }
    return render(request, "purchasing/joint_order.html", context)


def _send_together(request: ShopRequest, order: Order, parts: list[Order]) -> HttpResponse:
    # Only the parts that the page showed, since that is what the supplier was told.
    told = [part for part in parts if str(part.pk) in request.POST.getlist("part")]
    if is_stale(request.POST, shown.of_parts(told)):
        say_it_has_changed(request, order)
    elif sent := orders.send_together(told):
        messages.success(request, _("Marked as sent. These goods now count as on order."))
        order = sent[0]
    return redirect("purchasing:joint_order", order.shop_id, order.pk)

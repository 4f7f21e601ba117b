"""Orders that involve several outlets: transfers, and one order for all."""

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from funanmart.purchasing import access, drafts, joint, orders, whatsapp
from funanmart.purchasing.forms import TransferForm
from funanmart.purchasing.models import OrderState
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui.downloads import download


@shop_view(get=Role.STAFF, post=Role.STAFF)
def new_transfer(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = TransferForm(shop, request.actor, request.POST or None)
    if form.is_valid():
        return redirect(drafts.start(form.cleaned_data["to_outlet"], None, form.cleaned_data["from_outlet"]))
    return render(request, "purchasing/new_transfer.html", {"form": form})


@shop_view(get=Role.VIEWER, post=Role.STAFF)
def joint_order(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponseBase:
    order = access.order_of(shop, request.actor, order_id)
    parts = joint.parts_of(order, request.actor)
    if len(parts) < 2:
        return redirect(order)
    if request.method == "POST":
        # Only what the page showed, since that is what the supplier was told.
        shown = [part for part in parts if str(part.pk) in request.POST.getlist("part")]
        if sent := orders.send_together(shown):
            messages.success(request, _("Marked as sent. These goods now count as on order."))
        return redirect("purchasing:joint_order", shop.pk, (sent or parts)[0].pk)

    lines, number = joint.lines_of(parts), order.joint_number or parts[0].number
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
        "is_draft": is_draft,
        "lines": [(line.total, list(zip(parts, line.split, strict=True))) for line in lines],
        "size": len(lines),
        "total": sum(filter(None, values)),
        "without_cost": values.count(None),
        "below_minimum": is_draft and drafts.below_minimum(order),
        "whatsapp": whatsapp.joint_links(number, parts, lines),
    }
    return render(request, "purchasing/joint_order.html", context)

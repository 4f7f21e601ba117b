"""Making and checking drafts."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from funanmart.catalog import search
from funanmart.once.forms import outside_the_transaction
from funanmart.purchasing import access, drafts
from funanmart.purchasing.forms import NewLineForm, NoteForm, TransferForm
from funanmart.purchasing.models import Order, OrderState
from funanmart.purchasing.order_views import summary
from funanmart.restock import draft_checks, drafting, transfers
from funanmart.restock.demand import run_for
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Outlet, Role, Shop
from funanmart.ui import queries
from funanmart.ui.redirects import tell

LINES_PER_PAGE, SEARCHED_FROM = 100, 8


@shop_view(get=Role.VIEWER)
def draft(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = access.order_of(shop, request.actor, order_id)
    if order.state != OrderState.DRAFT:
        return redirect(order)
    run = run_for(order.outlet)
    # Somebody who works only at the giving end of a transfer sees the stock there.
    outlet = order.outlet if access.may_receive(request.actor, order) else order.from_outlet or order.outlet
    context, text = summary(order, request.actor), queries.search_text(request)
    fits = search.finder(text)
    lines = [
        line
        for line in context["all_lines"]
        if fits(" ".join([line.product.name, line.product.code, *line.product.barcodes]))
    ]
    context |= {
        "search": text,
        "is_long": len(context["all_lines"]) >= SEARCHED_FROM,
        "page": queries.page_of(request, draft_checks.checks(order, lines, outlet), LINES_PER_PAGE),
        "checked_at": outlet,
        "outdated": run and drafting.outdated_lines(order, run),
        "has_other_suppliers": not order.from_outlet
        and shop.suppliers.exclude(pk=order.supplier_id or 0).exists(),
        "unnamed_pack": order.supplier
        and next((line for line in lines if line.packs and not line.pack_name), None),
        "line_form": NewLineForm(order),
        "note_form": NoteForm(instance=order),
    }
    return render(request, "restock/draft.html", context)


@shop_view(post=Role.STAFF)
def make_drafts(request: ShopRequest, shop: Shop) -> HttpResponse:
    supplier = queries.whole_number(request, "supplier")

    def make(outlet: Outlet) -> list[Order]:
        run = run_for(outlet)
        return drafting.make(outlet, run, None if supplier is None else [supplier]) if run else []

    *others, last = request.outlets if "everywhere" in request.POST else [request.outlet]
    # Each outlet gets a transaction of its own, so that other writers have their turn in between.
    with outside_the_transaction(request):
        made = [draft for outlet in others for draft in make(outlet)]
    made += make(last)
    if not made:
        messages.info(request, _("There is nothing to order."))
        return redirect(shop)
    return redirect(made[0]) if len(made) == 1 else redirect("purchasing:orders", shop.pk)


@shop_view(post=Role.STAFF)
def top_up(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = access.order_of(shop, request.actor, order_id)
    if run := run_for(order.outlet):
        drafting.top_up(order, run)
    if drafts.below_minimum([order]):
        messages.warning(request, _("This supplier has too few counted products that would sell in time."))
    return redirect(order)


@shop_view(post=Role.STAFF)
def make_transfer(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = TransferForm(shop, request.actor, request.POST)
    if not form.is_valid():
        tell(request, form, "")
    elif made := transfers.make_draft(form.cleaned_data["from_outlet"], form.cleaned_data["to_outlet"]):
        return redirect(made)
    else:
        messages.info(request, _("There is nothing to move."))
    return redirect(shop)

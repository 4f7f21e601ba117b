"""Making and checking drafts."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from funanmart.catalog import search
from funanmart.forecasts.storage import current_run
from funanmart.purchasing import drafts
from funanmart.purchasing.forms import NewLineForm, NoteForm
from funanmart.purchasing.models import OrderState
from funanmart.purchasing.order_views import summary
from funanmart.restock import draft_checks, drafting
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries

LINES_PER_PAGE, SEARCHED_FROM = 100, 8


@shop_view(get=Role.VIEWER)
def draft(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order, run = get_object_or_404(shop.orders.select_related("supplier"), pk=order_id), current_run(shop)
    if order.state != OrderState.DRAFT:
        return redirect(order)
    context, text = summary(order), queries.search_text(request)
    fits = search.finder(text)
    lines = [
        line
        for line in context["all_lines"]
        if fits(" ".join([line.product.name, line.product.code, *line.product.barcodes]))
    ]
    context |= {
        "search": text,
        "is_long": len(context["all_lines"]) >= SEARCHED_FROM,
        "page": queries.page_of(request, draft_checks.checks(order, lines), LINES_PER_PAGE),
        "outdated": run and drafting.outdated_lines(order, run),
        "has_other_suppliers": shop.suppliers.exclude(pk=order.supplier_id or 0).exists(),
        "line_form": NewLineForm(shop),
        "note_form": NoteForm(instance=order),
    }
    return render(request, "restock/draft.html", context)


@shop_view(post=Role.STAFF)
def make_drafts(request: ShopRequest, shop: Shop) -> HttpResponse:
    supplier = queries.whole_number(request, "supplier")
    run = current_run(shop)
    made = drafting.make(run, None if supplier is None else [supplier]) if run else []
    if not made:
        messages.info(request, _("There is nothing to order."))
        return redirect(shop)
    return redirect(made[0]) if len(made) == 1 else redirect("purchasing:orders", shop.pk)


@shop_view(post=Role.STAFF)
def top_up(request: ShopRequest, shop: Shop, order_id: int) -> HttpResponse:
    order = get_object_or_404(shop.orders, pk=order_id)
    if run := current_run(shop):
        drafting.top_up(order, run)
    if drafts.below_minimum(order):
        messages.warning(request, _("This supplier has too few counted products that would sell in time."))
    return redirect(order)

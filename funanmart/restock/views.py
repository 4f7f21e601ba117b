"""The restock list."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_htmx.http import HttpResponseClientRefresh, trigger_client_event

from forecasting.arrays import Ints
from forecasting.outlets import SILENT_DAYS
from funanmart.database import as_date, known
from funanmart.forecasts.models import Run
from funanmart.once.forms import commit_now, outside_the_transaction
from funanmart.purchasing.models import OrderState
from funanmart.purchasing.selection import Selection
from funanmart.reading import FileKind
from funanmart.restock import estimate, explanation, quiet, suggestion_rows
from funanmart.restock.demand import run_for
from funanmart.restock.forms import CountForm
from funanmart.restock.plan import Plan, Verdict
from funanmart.restock.transfers import Suggestion, plan_for, with_suggestions
from funanmart.sales import ledger
from funanmart.sales.models import UploadState
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries
from funanmart.ui.downloads import download
from funanmart.ui.redirects import back, tell

TABS = {
    "": gettext_lazy("All"),
    "order": gettext_lazy("Today"),
    "later": gettext_lazy("Later"),
    "count": gettext_lazy("To count"),
    "enough": gettext_lazy("Enough"),
}
HEADER = [
    *("code", "name", "expected_demand", "target_stock", "stock", "order", "runs_out"),
    *("on_order", "packs", "supplier", "order_on", "without_count"),
]
PAGE_SIZE = 40  # half of the list's time goes into drawing its rows
# A weekly upload leaves a week to bridge. Only more than that is worth a reminder.
USUAL_BRIDGE_DAYS = 7


@shop_view(get=Role.VIEWER)
def restock_list(request: ShopRequest, shop: Shop) -> HttpResponse:
    run = run_for(request.outlet)
    if run is None:
        return render(request, "forecasts/none_yet.html")
    plan, moves = with_suggestions(request.outlet, run)
    selection = Selection.from_request(request, request.outlet)
    rows = _selected(request, plan, selection)
    page = queries.page_of(request, _in_tab(plan, rows, _tab(request)), PAGE_SIZE)
    context = {
        **selection.context(),
        **_today(plan, moves),
        **_freshness(plan),
        "run": run,
        "page": page,
        "lines": suggestion_rows.build(plan, page.object_list),
        "tab": _tab(request),
        "tabs": [(key or None, label, len(_in_tab(plan, rows, key))) for key, label in TABS.items()],
        "by_name": request.GET.get("sort") == "name",
    }
    return render(request, "restock/list.html", context)


@shop_view(get=Role.VIEWER)
def today(request: ShopRequest, shop: Shop) -> HttpResponse:
    if not request.htmx:
        return redirect(shop)
    return render(request, "restock/today.html", _today(*with_suggestions(request.outlet, _run(request))))


@shop_view(get=Role.VIEWER)
def why(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    context = {
        "product": product,
        "why": explanation.explain(plan_for(request.outlet, _run(request), [product.kept_id]), 0),
    }
    return render(request, "restock/why.html" if request.htmx else "restock/why_page.html", context)


@shop_view(get=Role.VIEWER)
def download_list(request: ShopRequest, shop: Shop) -> HttpResponseBase:
    plan = plan_for(request.outlet, _run(request))
    rows = _in_tab(
        plan, _selected(request, plan, Selection.from_request(request, request.outlet)), _tab(request)
    )
    header, cells = HEADER, list(_cells(plan, rows))
    if request.has_outlets:
        moves = zip(plan.sharing.incoming[rows].tolist(), plan.sharing.outgoing[rows].tolist(), strict=True)
        header = [*HEADER, "outlet", "transfer_in", "transfer_out"]
        cells = [(*own, str(plan.outlet), *moved) for own, moved in zip(cells, moves, strict=True)]
    return download(request, f"restock-{plan.today}", header, cells)


@shop_view(post=Role.STAFF)
def count(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    form, run = CountForm(request.outlet, product, request.POST), run_for(request.outlet)
    if form.is_valid():
        form.save_count(request.actor)
    if not request.htmx or run is None:
        tell(request, form, _("The count is saved."))
        return redirect("stockroom:product", shop.pk, product.pk) if form.doubt else back(request, shop)
    # The product's new line may need the plans of all the other outlets, which take seconds.
    if form.is_valid():
        commit_now(request, answer_to_a_repeat=HttpResponseClientRefresh())
    with outside_the_transaction(request):
        [line] = suggestion_rows.build(plan_for(request.outlet, run, [product.kept_id]), [0])
    response = render(request, "restock/counted.html", {"line": line, "form": form})
    return trigger_client_event(response, "counted")


def _run(request: ShopRequest) -> Run:
    if run := run_for(request.outlet):
        return run
    raise Http404


def _tab(request: ShopRequest) -> str:
    return queries.choice(request, "show", TABS, "")


def _in_tab(plan: Plan, rows: Ints, tab: str) -> Ints:
    """A product that is ordered without a count is in two tabs."""
    if tab == "order":
        return rows[((plan.is_suggested & plan.is_due) | (plan.sharing.incoming > 0))[rows]]
    if tab == "later":
        return rows[((plan.is_suggested & ~plan.is_due) | (plan.states == Verdict.NEXT_TIME))[rows]]
    if tab == "count":
        return rows[plan.is_uncounted[rows]]
    return rows[np.isin(plan.states[rows], (Verdict.ORDERED, Verdict.ENOUGH))] if tab else rows


def _selected(request: ShopRequest, plan: Plan, selection: Selection) -> Ints:
    """The plan's rows that fit the search and the filters, in the order asked for."""
    if request.GET.get("sort") == "name":
        by_shelf = selection.products().by_category()
        rows, _factors = plan.rows.locate(list(by_shelf.values_list("pk", flat=True)))
        return rows[rows >= 0]
    rows = plan.by_urgency()
    if selection.narrows:
        return rows[np.isin(plan.product_ids[rows], list(selection.products().values_list("pk", flat=True)))]
    return rows


def _today(plan: Plan, moves: list[Suggestion]) -> dict[str, Any]:
    baskets, orders = suggestion_rows.baskets(plan), plan.outlet.orders
    nothing_counted = bool(np.isnan(plan.on_hand).all())
    return {
        "moves": moves,
        "due": [basket for basket in baskets if basket.order_on == plan.today],
        "later": [basket for basket in baskets if basket.order_on > plan.today],
        "nothing_counted": nothing_counted,
        "offers_list": nothing_counted
        and not plan.outlet.uploads.filter(kind=FileKind.ITEMS, state=UploadState.IMPORTED).exists(),
        "without_count": sum(basket.without_count for basket in baskets if basket.order_on == plan.today),
        "left_out": int((plan.is_left_out & plan.is_due).sum()),
        "quiet": len(quiet.to_ask_about(plan)),
        "drafts": orders.filter(state=OrderState.DRAFT).count(),
        "overdue": orders.filter(state=OrderState.SENT, due_on__lt=plan.today).count(),
    }


def _freshness(plan: Plan) -> dict[str, Any]:
    if plan.outlet.is_closed:
        return {}
    period = ledger.period(plan.shop if plan.outlet.is_store_room else plan.outlet)
    last_day = period[1] if period else plan.run.last_sales_day
    bridged = (plan.today - last_day).days - 1
    return {
        "last_sales_day": last_day,
        "is_bridged": bridged > 0,
        "gaps": plan.coverage.gaps(),
        "is_due_for_upload": bridged > USUAL_BRIDGE_DAYS,
        "is_left_behind": (plan.run.last_sales_day - last_day).days >= SILENT_DAYS,
        "is_too_old": bridged > min(estimate.MAX_BRIDGED_DAYS, plan.run.horizon),
    }


def _cells(plan: Plan, rows: Ints) -> Iterator[tuple[object, ...]]:
    labels = {pk: label for pk, *label in plan.shop.products.values_list("pk", "code", "name")}
    for row in rows.tolist():
        supplier, quantity = plan.suppliers.get(plan.terms.supplier[row]), known(plan.quantity[row])
        yield (
            *labels.get(plan.product_ids[row], ("", "")),
            *(known(column[row]) for column in (plan.expected, plan.target, plan.on_hand)),
            quantity,
            as_date(plan.runs_out[row]),
            known(plan.on_order[row]),
            known(plan.quantity[row] / plan.terms.pack_size[row]),
            supplier.name if supplier else "",
            as_date(plan.order_on[row]) if quantity else None,
            known(plan.without_count[row]),
        )

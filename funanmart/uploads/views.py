from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from funanmart.reading import TEMPLATE_TYPE, Layout, Question, ReadOptions, template_file
from funanmart.sales import coverage, ledger, placing, previewing, sources
from funanmart.sales.models import Upload, UploadState
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import charts, formats, queries
from funanmart.ui.downloads import download
from funanmart.uploads import flow
from funanmart.uploads.forms import ColumnsForm, DecisionForm, FileForm, PlacesForm, StockForm, UnitSizesForm
from funanmart.wording import Message, UserError

SHOWN_GAPS, SHOWN_PROBLEMS = 8, 20


@shop_view(get=Role.VIEWER, post=Role.STAFF)
def uploads(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        kind = form.cleaned_data["kind"]
        return redirect(flow.receive(shop, request.actor, file.name, file, kind=kind, outlet=request.outlet))
    page = queries.page_of(
        request,
        flow.seen_by(shop, request.actor)
        .received()
        .defer("preview", "left_out_rows")
        .select_related("uploaded_by", "source", "outlet"),
        20,
    )
    context = {
        "form": form,
        "page": page,
        "period": ledger.period(request.outlet),
        "has_several_sources": len(sources.in_use(shop)) > 1,
        "gaps": coverage.Coverage(request.outlet).gaps()[:SHOWN_GAPS],
        "answers": request.outlet.gap_answers.select_related("source").order_by("-last_day")[:SHOWN_GAPS],
    }
    return render(request, "uploads/uploads.html", context)


@shop_view(get=Role.VIEWER)
def upload(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id)
    if chosen.state == UploadState.IMPORTED and "importing" in request.GET:
        _say_it_is_in(request, chosen)
        return redirect(shop)
    return _page(request, chosen)


def _page(request: ShopRequest, upload: Upload, **bound_forms: Any) -> HttpResponse:
    context: dict[str, Any] = {"upload": upload, "preview": upload.preview}
    if upload.state in (UploadState.READING, UploadState.IMPORTING):
        return render(request, "uploads/upload_busy.html", context)
    if upload.is_pending and upload.preview["layout"]:
        context["columns_form"] = _columns_form(upload)
    if "unit_questions" in upload.preview:
        return render(
            request, "uploads/units.html", {**context, "form": UnitSizesForm(upload), **bound_forms}
        )
    if upload.state == UploadState.STUCK:
        return render(request, "uploads/upload_stuck.html", context)
    context["may_change"] = flow.may_change(upload, request.actor)
    if upload.is_item_list:
        context |= {"form": StockForm(upload), "problems": upload.left_out_rows[:SHOWN_PROBLEMS]}
        return render(request, "uploads/items.html", context | bound_forms)
    if upload.state == UploadState.READY:
        context |= {
            "obstacle": placing.obstacle(upload),
            "doubt": placing.doubt(upload),
            "added_together_in": placing.added_together_in(upload),
            "places_form": PlacesForm(upload, request.actor),
            "twin": previewing.twin(upload),
            "choices": DecisionForm(upload),
            "is_far": previewing.is_far_from_stored(upload),
        }
    stored = {outlet.pk: outlet for outlet in request.outlets if outlet.name or request.has_outlets}
    context["outlet_names"] = [stored.get(upload.places.get(name), name) for name in placing.names_of(upload)]
    return render(request, "uploads/sales.html", {**context, "chart": _chart(upload.preview["days"])})


def _say_it_is_in(request: ShopRequest, upload: Upload) -> None:
    messages.success(request, _("Your list is in.") if upload.is_item_list else _("Your sales are in."))


@shop_view(post=Role.STAFF)
def answer_units(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id)
    if "unit_questions" in chosen.preview:
        form = UnitSizesForm(chosen, request.POST)
        if not form.is_valid():
            return _page(request, chosen, form=form)
        flow.answer_units(chosen, form.answers(if_empty=1 if "as_sold" in request.POST else None))
    return redirect(chosen)


@shop_view(post=Role.STAFF)
def answer(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id)
    if chosen.preview.get("question"):
        question, value = Question.from_json(chosen.preview["question"]), request.POST.get("answer")
        for choice in question.choices:
            if choice.value == value:
                flow.read_with(chosen, ReadOptions.from_json(chosen.options).answered(question.option, value))
    return redirect(chosen)


@shop_view(post=Role.STAFF)
def place(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id)
    if not chosen.is_item_list and (form := PlacesForm(chosen, request.actor, request.POST)).is_valid():
        flow.place(chosen, form.places(), request.actor)
    return redirect(chosen)


@shop_view(post=Role.STAFF)
def choose_columns(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id)
    if "afresh" in request.POST and chosen.is_pending and chosen.preview.get("layout"):
        shop.saved_layouts.filter(signature=chosen.preview["layout"]["signature"]).delete()
        flow.read_with(chosen, ReadOptions())
    elif chosen.preview.get("layout") and (form := _columns_form(chosen, request.POST)).is_valid():
        flow.read_with(chosen, form.chosen_options())
    return redirect(chosen)


@shop_view(post=Role.STAFF)
def confirm(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id)
    if chosen.state == UploadState.READY and chosen.is_item_list:
        stock_form = StockForm(chosen, request.POST)
        if not stock_form.is_valid():
            return _page(request, chosen, form=stock_form)
        flow.confirm_list(chosen, stock_form.choice())
    elif chosen.state == UploadState.READY and (form := DecisionForm(chosen, request.POST)).is_valid():
        flow.confirm(chosen, form.decision(), form.cleaned_data["overlap"] or 0)
    return redirect(f"{chosen.get_absolute_url()}?importing")


@shop_view(post=Role.STAFF)
def abandon(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    if flow.abandon(get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id)):
        messages.success(request, _("The file was discarded. Nothing has changed."))
    return redirect("uploads:list", shop.pk)


@shop_view(post=Role.STAFF)
def undo(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    try:
        flow.undo(get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id), request.actor)
        messages.success(request, _("The upload was undone. What it had replaced is back."))
    except UserError as error:
        messages.error(request, formats.say(error.message))
    return redirect("uploads:upload", shop.pk, upload_id)


@shop_view(post=Role.STAFF)
def redo(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id)
    try:
        flow.redo(chosen, request.actor)
        _say_it_is_in(request, chosen)
    except UserError as error:
        messages.error(request, formats.say(error.message))
    return redirect("uploads:upload", shop.pk, upload_id)


@shop_view(get=Role.VIEWER)
def left_out(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponseBase:
    stored = get_object_or_404(flow.seen_by(shop, request.actor), pk=upload_id).left_out_rows
    rows = ((line, formats.say(Message.from_json(reason)), *cells) for line, reason, *cells in stored)
    return download(request, "rows-left-out", ["line", "reason", "date", "product", "quantity"], rows)


@shop_view(get=Role.VIEWER)
def template(request: ShopRequest, shop: Shop) -> HttpResponse:
    headers = {"Content-Disposition": 'attachment; filename="sales-template.xlsx"'}
    return HttpResponse(template_file(get_language() or "en"), content_type=TEMPLATE_TYPE, headers=headers)


def _columns_form(upload: Upload, data: Any = None) -> ColumnsForm:
    return ColumnsForm(
        Layout.from_json(upload.preview["layout"]), ReadOptions.from_json(upload.options), data
    )


def _chart(units_by_day: dict[str, float]) -> dict[str, Any]:
    figure = charts.new_figure()
    days = sorted(units_by_day)
    figure.add_bar(name=_("Sold"), x=days, y=[units_by_day[day] for day in days], marker_color=charts.GREEN)
    figure.update_layout(bargap=0.1 if len(days) < 100 else 0)
    figure.update_xaxes(type="date", tickformat="%-d %b\n%Y", hoverformat="%a %-d %b %Y")
    if (date.fromisoformat(days[-1]) - date.fromisoformat(days[0])).days < 7:
        figure.update_xaxes(dtick="D1")  # or there would be ticks at noon
    return charts.for_page(figure, _("Chart of the units sold on each day in the file"))

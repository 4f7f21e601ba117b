from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from funanmart.reading import TEMPLATE_TYPE, Layout, Question, ReadOptions, template_file
from funanmart.sales import coverage, importing, ledger, previewing, sources, undoing
from funanmart.sales.forms import ColumnsForm, DecisionForm, FileForm, GapForm
from funanmart.sales.models import Upload, UploadState
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import charts, formats, queries
from funanmart.ui.downloads import download
from funanmart.wording import Message, UserError

SHOWN_GAPS = 8


@shop_view(get=Role.VIEWER, post=Role.STAFF)
def uploads(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        return redirect(importing.receive(shop, request.actor, file.name, file))
    page = queries.page_of(
        request, shop.uploads.defer("preview", "left_out_rows").select_related("uploaded_by", "source"), 20
    )
    context = {
        "form": form,
        "page": page,
        "period": ledger.period(shop),
        "has_several_sources": len(sources.in_use(shop)) > 1,
        "gaps": coverage.Coverage(shop).gaps()[:SHOWN_GAPS],
        "answers": shop.gap_answers.select_related("source").order_by("-last_day")[:SHOWN_GAPS],
    }
    return render(request, "sales/uploads.html", context)


@shop_view(get=Role.VIEWER)
def upload(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(shop.uploads, pk=upload_id)
    if chosen.state == UploadState.IMPORTED and "importing" in request.GET:
        messages.success(request, _("Your sales are in."))
        return redirect(shop)
    context: dict[str, Any] = {"upload": chosen, "preview": chosen.preview}
    if chosen.state in (UploadState.READING, UploadState.IMPORTING):
        return render(request, "sales/upload_busy.html", context)
    if chosen.is_pending and chosen.preview["layout"]:
        context["columns_form"] = _columns_form(chosen)
    if chosen.state == UploadState.STUCK:
        return render(request, "sales/upload_stuck.html", context)
    if chosen.state == UploadState.READY:
        context |= {
            "twin": previewing.twin(chosen),
            "choices": DecisionForm(chosen),
            "is_far": previewing.is_far_from_stored(chosen),
        }
    context["may_change"] = undoing.may_change(chosen, request.actor)
    return render(request, "sales/upload.html", {**context, "chart": _chart(chosen.preview["days"])})


@shop_view(post=Role.STAFF)
def answer(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(shop.uploads, pk=upload_id)
    if chosen.preview.get("question"):
        question, value = Question.from_json(chosen.preview["question"]), request.POST.get("answer")
        for choice in question.choices:
            if choice.value == value:
                importing.read_with(
                    chosen, ReadOptions.from_json(chosen.options).answered(question.option, value)
                )
    return redirect(chosen)


@shop_view(post=Role.STAFF)
def choose_columns(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(shop.uploads, pk=upload_id)
    if "afresh" in request.POST and chosen.is_pending and chosen.preview.get("layout"):
        shop.saved_layouts.filter(signature=chosen.preview["layout"]["signature"]).delete()
        importing.read_with(chosen, ReadOptions())
    elif chosen.preview.get("layout") and (form := _columns_form(chosen, request.POST)).is_valid():
        importing.read_with(chosen, form.chosen_options())
    return redirect(chosen)


@shop_view(post=Role.STAFF)
def confirm(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = get_object_or_404(shop.uploads, pk=upload_id)
    if chosen.state == UploadState.READY and (form := DecisionForm(chosen, request.POST)).is_valid():
        importing.confirm(chosen, form.decision(), form.cleaned_data["overlap"] or 0)
    return redirect(f"{chosen.get_absolute_url()}?importing")


@shop_view(post=Role.STAFF)
def abandon(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    if importing.abandon(get_object_or_404(shop.uploads, pk=upload_id)):
        messages.success(request, _("The file was discarded. Nothing has changed."))
    return redirect("sales:uploads", shop.pk)


@shop_view(post=Role.STAFF)
def undo(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    undoing.undo(get_object_or_404(shop.uploads, pk=upload_id), request.actor)
    messages.success(request, _("The upload was undone. Any days that it had replaced are back."))
    return redirect("sales:upload", shop.pk, upload_id)


@shop_view(post=Role.STAFF)
def redo(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    try:
        undoing.redo(get_object_or_404(shop.uploads, pk=upload_id), request.actor)
        messages.success(request, _("Your sales are in."))
    except UserError as error:
        messages.error(request, formats.say(error.message))
    return redirect("sales:upload", shop.pk, upload_id)


@shop_view(post=Role.STAFF)
def answer_gap(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = GapForm(request.POST)
    if gap := form.gap_among(coverage.Coverage(shop).gaps()):
        if gap.source is None and form.cleaned_data["answer"] == "closed":
            coverage.close(shop, _("Closed"), gap.first_day, gap.last_day)
            messages.success(request, _("Added to the calendar."))
        else:
            coverage.answer(shop, gap, sold_nothing=form.cleaned_data["answer"] == "nothing")
    return redirect("sales:uploads", shop.pk)


@shop_view(post=Role.STAFF)
def withdraw_answer(request: ShopRequest, shop: Shop, gap_answer_id: int) -> HttpResponse:
    coverage.withdraw(get_object_or_404(shop.gap_answers, pk=gap_answer_id))
    return redirect("sales:uploads", shop.pk)


@shop_view(get=Role.VIEWER)
def left_out(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponseBase:
    stored = get_object_or_404(shop.uploads, pk=upload_id).left_out_rows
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

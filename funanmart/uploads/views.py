from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from funanmart.reading import TEMPLATE_TYPE, FileKind, ReadOptions, template_file
from funanmart.reading.refusals import OTHER_KIND
from funanmart.sales import coverage, ledger
from funanmart.sales.models import HeldChunk, Upload, UploadState
from funanmart.shops.access import ShopRequest, View, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import formats, queries
from funanmart.ui.downloads import download
from funanmart.uploads import flow, layouts
from funanmart.uploads.forms import ColumnsForm, FileForm, UnitSizesForm
from funanmart.uploads.kinds import importer_for
from funanmart.uploads.previews import Preview, Refusal
from funanmart.uploads.sales_files import sources
from funanmart.uploads.sales_files.forms import PlacesForm
from funanmart.wording import Message, UserError

SHOWN_GAPS = 8


def with_upload(view: Callable[[ShopRequest, Upload], HttpResponseBase]) -> View:
    """Hands the view its upload. A page that is still open may be of one that has been discarded since."""

    @wraps(view)
    def find(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponseBase:
        if chosen := flow.seen_by(shop, request.actor).filter(pk=upload_id).first():
            return view(request, chosen)
        if Upload.objects.filter(pk=upload_id).exists():  # another shop's, or another outlet's
            raise Http404
        messages.warning(
            request, _("That file has been discarded, so nothing was imported. Upload it again.")
        )
        return redirect("uploads:list", shop.pk)

    return find


@shop_view(get=Role.VIEWER, post=Role.STAFF)
def uploads(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        facts = {"kind": form.cleaned_data["kind"], "saved_at": form.cleaned_data["saved_at"]}
        return redirect(flow.receive(shop, request.actor, file.name, file, outlet=request.outlet, **facts))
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
@with_upload
def upload(request: ShopRequest, chosen: Upload) -> HttpResponse:
    if "importing" not in request.GET or chosen.state in (UploadState.READING, UploadState.IMPORTING):
        return _page(request, chosen)
    if chosen.state == UploadState.READY:
        messages.warning(
            request, _("Nothing was imported, since your sales have changed meanwhile. Check again.")
        )
    if chosen.state != UploadState.IMPORTED or chosen.took_nothing:  # its page says why
        return redirect(chosen)
    _say_it_is_in(request, chosen)
    return redirect(chosen.shop)


def _page(request: ShopRequest, upload: Upload, **bound_forms: Any) -> HttpResponse:
    context: dict[str, Any] = {"upload": upload}
    if upload.state in (UploadState.READING, UploadState.IMPORTING):
        return render(request, "uploads/upload_busy.html", context)
    if upload.is_pending:
        context["columns_form"] = _columns_form(upload)
    if upload.state == UploadState.STUCK:
        refusal = context["preview"] = Refusal.of(upload)
        if refusal.unit_questions:
            context["is_sales"] = refusal.layout is None or refusal.layout.kind == FileKind.SALES
            return render(
                request, "uploads/units.html", {**context, "form": UnitSizesForm(upload), **bound_forms}
            )
        return render(request, "uploads/upload_stuck.html", context)

    importer = importer_for(upload)
    context |= importer.page_context(request.actor)
    context["may_change"] = flow.may_change(upload, request.actor)
    # A file that cannot go in as it is placed may be another outlet's, whose figures are not for its sender.
    if upload.is_pending and not context.get("obstacle"):
        context |= {"effect": importer.effect(), "form": importer.form(request.actor)}
    return render(request, importer.template, context | bound_forms)


def _say_it_is_in(request: ShopRequest, upload: Upload) -> None:
    done = {
        FileKind.SALES.value: _("Your sales are in."),
        FileKind.PURCHASES.value: _("Your purchases are in."),
    }
    messages.success(request, done.get(upload.kind, _("Your list is in.")))
    for omission in Preview.of(upload).omissions:
        messages.warning(request, formats.say(omission))


@shop_view(post=Role.STAFF)
@with_upload
def answer_units(request: ShopRequest, chosen: Upload) -> HttpResponse:
    if chosen.state == UploadState.STUCK and Refusal.of(chosen).unit_questions:
        form = UnitSizesForm(chosen, request.POST)
        if not form.is_valid():
            return _page(request, chosen, form=form)
        flow.answer_units(chosen, form.answers(if_empty=1 if "as_sold" in request.POST else None))
    return redirect(chosen)


@shop_view(post=Role.STAFF)
@with_upload
def answer(request: ShopRequest, chosen: Upload) -> HttpResponse:
    question = Refusal.of(chosen).question if chosen.state == UploadState.STUCK else None
    value = request.POST.get("answer", "")
    if question and value in [choice.value for choice in question.choices]:
        flow.read_with(chosen, ReadOptions.from_json(chosen.options).answered(question.option, value))
    return redirect(chosen)


@shop_view(post=Role.STAFF)
@with_upload
def place(request: ShopRequest, chosen: Upload) -> HttpResponse:
    if chosen.state == UploadState.READY and chosen.holds_sales:
        form = PlacesForm(chosen, request.actor, request.POST)
        if form.is_valid():
            flow.place(chosen, form.places(), request.actor)
    return redirect(chosen)


@shop_view(post=Role.STAFF)
@with_upload
def choose_columns(request: ShopRequest, chosen: Upload) -> HttpResponse:
    form = _columns_form(chosen, request.POST)
    if form and "afresh" in request.POST:
        layouts.forget(chosen)
        flow.read_with(chosen, ReadOptions())
    elif form and form.is_valid():
        flow.read_with(chosen, form.chosen_options())
    return redirect(chosen)


@shop_view(post=Role.STAFF)
@with_upload
def confirm(request: ShopRequest, chosen: Upload) -> HttpResponse:
    if chosen.state == UploadState.READY:
        form = importer_for(chosen).form(request.actor, request.POST)
        if not form.is_valid():
            return _page(request, chosen, form=form)
        flow.confirm(chosen, form.choice())
    return redirect(f"{chosen.get_absolute_url()}?importing")


@shop_view(post=Role.STAFF)
def abandon(request: ShopRequest, shop: Shop, upload_id: int) -> HttpResponse:
    chosen = flow.seen_by(shop, request.actor).filter(pk=upload_id).first()
    if chosen and flow.abandon(chosen):
        messages.success(request, _("The file was discarded. Nothing has changed."))
    elif chosen:
        messages.warning(request, _("This file has been imported meanwhile, so it was not discarded."))
        return redirect(chosen)
    return redirect("uploads:list", shop.pk)


@shop_view(post=Role.STAFF)
@with_upload
def undo(request: ShopRequest, chosen: Upload) -> HttpResponse:
    was_settled = chosen.is_settled
    try:
        flow.undo(chosen, request.actor)
    except UserError as error:
        messages.error(request, formats.say(error.message))
    else:
        whole = _("The upload was undone. What it had replaced is back.")
        messages.success(request, _("The upload was undone.") if was_settled else whole)
    return redirect(chosen)


@shop_view(post=Role.STAFF)
@with_upload
def redo(request: ShopRequest, chosen: Upload) -> HttpResponse:
    try:
        flow.redo(chosen, request.actor)
    except UserError as error:
        messages.error(request, formats.say(error.message))
    else:
        _say_it_is_in(request, chosen)
    return redirect(chosen)


@shop_view(get=Role.VIEWER)
@with_upload
def left_out(request: ShopRequest, chosen: Upload) -> HttpResponseBase:
    stored = chosen.left_out_rows
    rows = ((line, formats.say(Message.from_json(reason)), *cells) for line, reason, *cells in stored)
    return download(request, "rows-left-out", ["line", "reason", "date", "product", "quantity"], rows)


@shop_view(get=Role.VIEWER)
def template(request: ShopRequest, shop: Shop) -> HttpResponse:
    headers = {"Content-Disposition": 'attachment; filename="sales-template.xlsx"'}
    return HttpResponse(template_file(get_language() or "en"), content_type=TEMPLATE_TYPE, headers=headers)


def _columns_form(upload: Upload, data: Any = None) -> ColumnsForm | None:
    """None if there is no file to read again, or no row of headings was found in it."""
    layout = Preview.of(upload).layout
    if layout is None or not upload.chunks.filter(holds=HeldChunk.Holds.FILE).exists():
        return None
    return ColumnsForm(layout, ReadOptions.from_json(upload.options), _knows_kind(upload), data)


def _knows_kind(upload: Upload) -> bool:
    if upload.state != UploadState.STUCK:
        return True
    refusal = Refusal.of(upload)
    is_asked = refusal.question is not None and refusal.question.option == "kind"
    return not is_asked and refusal.refusal.text not in OTHER_KIND.values()

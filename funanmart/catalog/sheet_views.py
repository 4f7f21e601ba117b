"""The page and the download of any `SheetKind`."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import URLPattern, path

from funanmart.catalog import sheets
from funanmart.catalog.forms import SheetForm
from funanmart.reading import Question
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import formats
from funanmart.ui.downloads import FORMATS, download
from funanmart.wording import UserError

SHOWN_REFUSALS = 200


@shop_view(get=Role.VIEWER, post=Role.STAFF)
def sheet_page(request: ShopRequest, shop: Shop, kind: sheets.SheetKind) -> HttpResponse:
    may_upload = request.membership.role >= kind.role
    if request.method == "POST" and not may_upload:
        raise PermissionDenied
    form = SheetForm(request.POST, request.FILES) if request.method == "POST" else SheetForm()
    context: dict[str, Any] = {"kind": kind.name, "form": form, "may_upload": may_upload, "formats": FORMATS}
    if form.is_valid():
        try:
            outcome = sheets.load(shop, kind, form.path(), form.options(), request.actor)
            context |= {"outcome": outcome, "refused": outcome.refused[:SHOWN_REFUSALS]}
        except UserError as error:
            context |= {"error": formats.say(error.message), "is_question": isinstance(error, Question)}
    return render(request, "catalog/sheet.html", context)


@shop_view(get=Role.VIEWER)
def download_sheet(request: ShopRequest, shop: Shop, kind: sheets.SheetKind) -> HttpResponseBase:
    return download(request, f"{kind.name}-{shop.today()}", kind.header, kind.rows(shop))


def routes(under: str, kind: sheets.SheetKind) -> list[URLPattern]:
    return [
        path(f"{under}sheet/", sheet_page, {"kind": kind}, name=f"{kind.name}_sheet"),
        path(f"{under}sheet/download/", download_sheet, {"kind": kind}, name=f"download_{kind.name}"),
    ]

"""Downloading and uploading sheets of counts, terms and suppliers."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from funanmart.reading import Question
from funanmart.restock import sheets
from funanmart.restock.forms import SheetForm
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import formats
from funanmart.ui.downloads import FORMATS, download
from funanmart.wording import UserError

SHOWN_REFUSALS = 200


@shop_view(get=Role.VIEWER, post=Role.STAFF)
def sheet_page(request: ShopRequest, shop: Shop, kind: str) -> HttpResponse:
    may_upload = request.membership.role >= (Role.STAFF if kind == "counts" else Role.ADMIN)
    if request.method == "POST" and not may_upload:
        raise PermissionDenied
    form = SheetForm(request.POST, request.FILES) if request.method == "POST" else SheetForm()
    context: dict[str, Any] = {"kind": kind, "form": form, "may_upload": may_upload, "formats": FORMATS}
    if form.is_valid():
        with tempfile.NamedTemporaryFile() as copy:
            shutil.copyfileobj(form.cleaned_data["file"], copy)
            copy.flush()
            try:
                outcome = sheets.load(shop, sheets.KINDS[kind], Path(copy.name), form.options())
                context |= {"outcome": outcome, "refused": outcome.refused[:SHOWN_REFUSALS]}
            except UserError as error:
                context |= {"error": formats.say(error.message), "is_question": isinstance(error, Question)}
    return render(request, "restock/sheet.html", context)


@shop_view(get=Role.VIEWER)
def download_sheet(request: ShopRequest, shop: Shop, kind: str) -> HttpResponseBase:
    sheet = sheets.KINDS[kind]
    return download(request, f"{kind}-{shop.today()}", sheet.header, sheet.rows(shop))

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import get_language

from funanmart.reading.items import own_sheets
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui.downloads import FORMATS, download
from funanmart.uploads.sheets import SHEETS


@shop_view(get=Role.VIEWER)
def page(request: ShopRequest, shop: Shop, kind: str) -> HttpResponse:
    context = {
        "kind": kind,
        "may_upload": request.membership.role >= SHEETS[kind].least_to_upload,
        "formats": FORMATS,
    }
    return render(request, "uploads/sheet.html", context)


@shop_view(get=Role.VIEWER)
def download_sheet(request: ShopRequest, shop: Shop, kind: str) -> HttpResponseBase:
    """Programs get the fixed headings. The sheet's page asks for them in the reader's language."""
    header = SHEETS[kind].header
    if request.GET.get("headings") == "words":
        header = own_sheets.in_language(header, get_language() or "en")
    return download(request, f"{kind}-{shop.today()}", header, SHEETS[kind].rows(request.outlet))

"""A shop as an app on Android's home screen, to which a till's app can share an export."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.templatetags.static import static
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from funanmart.connections.folders import SUFFIXES
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.uploads import flow
from funanmart.uploads.forms import FileForm

# Android offers an app by a file's type, and tills' apps give their exports all sorts.
TYPES = ["text/*", "application/*"]


@shop_view(get=Role.VIEWER)
def manifest(request: ShopRequest, shop: Shop) -> HttpResponse:
    home = shop.get_absolute_url()
    content = {
        "id": home,
        "name": f"FunanMart · {shop.name}",
        "short_name": "FunanMart",
        "start_url": home,
        "scope": home,
        "display": "standalone",
        "theme_color": "#0d3b2c",
        "background_color": "#ffffff",
        "icons": [
            {"src": static(f"ui/icon-{size}.png"), "sizes": f"{size}x{size}", "type": "image/png"}
            for size in (192, 512)
        ],
        "share_target": {
            "action": reverse("connections:share", args=[shop.pk]),
            "method": "POST",
            "enctype": "multipart/form-data",
            "params": {"files": [{"name": "file", "accept": [*TYPES, *sorted(SUFFIXES)]}]},
        },
    }
    return JsonResponse(content, content_type="application/manifest+json")


@csrf_exempt
def share(request: ShopRequest, shop_id: int) -> HttpResponseBase:
    """A share carries no CSRF token. The browser marks it as coming from no site, which no page can fake."""
    is_shared = request.headers.get("Sec-Fetch-Site") == "none"
    return (_receive if is_shared else csrf_protect(_receive))(request, shop_id)


@shop_view(get=Role.STAFF, post=Role.STAFF)
def _receive(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = FileForm(files=request.FILES)
    if form.is_valid():
        file = form.cleaned_data["file"]
        return redirect(flow.receive(shop, request.actor, file.name, file, outlet=request.outlet))
    # Signing in leads here without the file.
    messages.error(
        request, str(form.errors["file"][0]) if request.FILES else _("No file came along. Share it again.")
    )
    return redirect("uploads:list", shop.pk)

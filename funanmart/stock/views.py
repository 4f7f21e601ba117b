from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.stock import movements, shortages
from funanmart.stock.forms import MovementForm, ShortageForm
from funanmart.ui import formats
from funanmart.ui.redirects import back, tell
from funanmart.wording import UserError


@shop_view(post=Role.STAFF)
def record(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product, form = get_object_or_404(shop.products, pk=product_id), MovementForm(shop, request.POST)
    if form.is_valid():
        kind, quantity, day = (form.cleaned_data[name] for name in ("kind", "quantity", "day"))
        try:
            movements.record(shop, kind, {product.pk: quantity}, day, request.actor)
        except UserError as error:
            form.add_error("quantity", formats.say(error.message))
    tell(request, form, _("It is recorded."))
    return back(request, shop)


@shop_view(post=Role.STAFF)
def mark_shortage(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    form = ShortageForm(shop, request.POST)
    if form.is_valid():
        shortages.mark(product, **form.cleaned_data)
    tell(request, form, _("The forecast will not take those days for low demand."))
    return back(request, shop)


@shop_view(post=Role.STAFF)
def remove_shortage(request: ShopRequest, shop: Shop, shortage_id: int) -> HttpResponse:
    shortages.unmark(shop, shortage_id)
    return back(request, shop)

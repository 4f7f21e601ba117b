from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.stock import shortages
from funanmart.stock.forms import ShortageForm
from funanmart.ui.redirects import back, tell


@shop_view(post=Role.STAFF)
def mark_shortage(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    form = ShortageForm(shop, request.POST)
    if form.is_valid():
        shortages.mark(request.outlet, product, **form.cleaned_data)
    tell(request, form, _("The forecast will not take those days for low demand."))
    return back(request, shop)


@shop_view(post=Role.STAFF)
def remove_shortage(request: ShopRequest, shop: Shop, shortage_id: int) -> HttpResponse:
    if shortage := request.actor.sees(shop.shortages.filter(pk=shortage_id)).first():
        shortages.unmark(shortage)
    return back(request, shop)

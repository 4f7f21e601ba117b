"""The pages that connect a till."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from funanmart.connections import linking, status
from funanmart.connections.forms import StoresForm, TokenForm
from funanmart.connections.tills import TILLS
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import formats
from funanmart.wording import UserError


@shop_view(get=Role.ADMIN)
def ways_in(request: ShopRequest, shop: Shop) -> HttpResponse:
    return render(
        request, "connections/ways_in.html", {"tills": {key: till.label for key, till in TILLS.items()}}
    )


@sensitive_post_parameters("token")
@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def till_page(request: ShopRequest, shop: Shop, till: str) -> HttpResponse:
    if till not in TILLS:
        raise Http404
    connection = shop.connections.filter(till=till).first()
    token_form = TokenForm(request.POST if "token" in request.POST else None)
    if token_form.is_valid():
        linking.connect(shop, till, token_form.cleaned_data["token"])
        return redirect(f"{request.path}?connecting")
    if connection and connection.store_outlets and not connection.problem and "connecting" in request.GET:
        return redirect(shop)

    stores_form = None
    if connection and connection.store_names:
        stores_form = StoresForm(connection, request.POST if "stores" in request.POST else None)
        if stores_form.is_valid():
            try:
                takes_stock = stores_form.cleaned_data["takes_stock"]
                linking.map_stores(connection, stores_form.chosen(), stores_form.source(), takes_stock)
            except UserError as error:
                stores_form.add_error(None, formats.say(error.message))
            else:
                return redirect(shop)
    context = {
        "label": TILLS[till].label,
        "token_help": _(TILLS[till].token_help),
        "connection": connection,
        "status": next(
            (each for each in status.automatic(shop) if connection and each.connection == connection), None
        ),
        "job": connection and linking.active_job(connection),
        "token_form": token_form,
        "stores_form": stores_form,
    }
    return render(request, "connections/till.html", context)


@shop_view(post=Role.STAFF)
def pull(request: ShopRequest, shop: Shop, till: str) -> HttpResponse:
    linking.request_pull(get_object_or_404(shop.connections, till=till))
    return redirect("uploads:list", shop.pk)


@shop_view(post=Role.ADMIN)
def disconnect(request: ShopRequest, shop: Shop, till: str) -> HttpResponse:
    if connection := shop.connections.filter(till=till).first():
        linking.disconnect(connection)
        messages.success(request, _("The token is deleted here. Revoke it at the till too. Your sales stay."))
    return redirect("uploads:list", shop.pk)

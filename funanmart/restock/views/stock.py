"""Counts and shortages."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django_htmx.http import trigger_client_event

from funanmart.forecasts.storage import current_run
from funanmart.restock import counting, shortages, suggestion_rows
from funanmart.restock.forms import CountForm, ShortageForm
from funanmart.restock.plan import Plan
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui.redirects import back


@shop_view(post=Role.STAFF)
def count(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    form, run = CountForm(request.POST), current_run(shop)
    if form.is_valid():
        counting.record(shop, {product.pk: form.cleaned_data["quantity"]})
    if not request.htmx or run is None:
        tell(request, form, _("The count is saved."))
        return back(request, shop)
    [line] = suggestion_rows.build(Plan(run, [product.pk]), [0])
    response = render(request, "restock/counted.html", {"line": line, "form": form})
    return trigger_client_event(response, "counted")


@shop_view(post=Role.STAFF)
def take_back_count(request: ShopRequest, shop: Shop, count_id: int) -> HttpResponse:
    counting.take_back(shop, count_id)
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
    if shop.shortages.filter(pk=shortage_id, counted_on=None).delete()[0]:
        shop.mark_changed()
    return back(request, shop)


def tell(request: ShopRequest, form: forms.BaseForm, success: str) -> None:
    """For a small form that is answered with a redirect."""
    for name, errors in form.errors.items():
        messages.error(request, f"{form[name].label}: {errors[0]}")
    if not form.errors:
        messages.success(request, success)

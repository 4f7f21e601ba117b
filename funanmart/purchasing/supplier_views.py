"""Suppliers, and the terms on which products are bought."""

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from funanmart.catalog.models import Product, Status
from funanmart.catalog.product_views import as_shown, merged_meanwhile
from funanmart.purchasing import lead_times, merging, suppliers, terms
from funanmart.purchasing.forms import BulkTermsForm, MergeProductForm, SettingsForm, SupplierForm, TermsForm
from funanmart.purchasing.models import OrderSettings, Supplier
from funanmart.purchasing.offer_views import saying_cost_rises
from funanmart.purchasing.selection import Selection
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.shops.stale import is_stale, locks_shop
from funanmart.ui import formats, queries
from funanmart.ui.redirects import back
from funanmart.wording import UserError


@shop_view(get=Role.VIEWER)
def supplier_list(request: ShopRequest, shop: Shop) -> HttpResponse:
    on_sale = Q(terms__product__status=Status.ACTIVE, terms__product__merged_into=None)
    listed = shop.suppliers.annotate(products=Count("terms", filter=on_sale)).order_by("name")
    context = {
        "page": queries.page_of(request, listed),
        "defaults": OrderSettings.for_shop(shop),
        "unassigned": Product.objects.filter(shop=shop, terms__supplier=None).on_sale().count(),
    }
    return render(request, "purchasing/suppliers.html", context)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
@locks_shop
def edit_supplier(request: ShopRequest, shop: Shop, supplier_id: int | None = None) -> HttpResponse:
    supplier = (
        Supplier(shop=shop) if supplier_id is None else get_object_or_404(shop.suppliers, pk=supplier_id)
    )
    form = SupplierForm(request.POST or None, instance=supplier)
    if form.is_valid():
        suppliers.store(supplier, form.changed_fields())
        messages.success(request, _("%(supplier)s is saved.") % {"supplier": supplier.name})
        return redirect("purchasing:suppliers", shop.pk)
    stored = shop.suppliers.filter(pk=supplier_id or 0).first()
    context = {"form": form, "supplier_id": supplier_id, **lead_times.offer(stored)}
    return render(request, "purchasing/supplier.html", context)


@shop_view(post=Role.ADMIN)
def delete_supplier(request: ShopRequest, shop: Shop, supplier_id: int) -> HttpResponse:
    if supplier := shop.suppliers.filter(pk=supplier_id).first():
        suppliers.remove(supplier)
        messages.success(request, _("%(supplier)s was deleted.") % {"supplier": supplier.name})
    return redirect("purchasing:suppliers", shop.pk)


@shop_view(get=Role.VIEWER, post=Role.ADMIN)
@locks_shop
def terms_list(request: ShopRequest, shop: Shop) -> HttpResponse:
    selection, form = Selection.from_request(request, shop), BulkTermsForm(shop, request.POST or None)
    products = selection.products()
    ticked = [
        int(pk) for pk in request.POST.getlist("product") if pk.isdecimal() and len(pk) <= queries.MAX_DIGITS
    ]
    if form.is_valid():
        chosen = products if "all" in request.POST else products.filter(pk__in=ticked)
        ids, changes = list(chosen.values_list("pk", flat=True)), form.changes()
        if "all" in request.POST and is_stale(request.POST, as_shown(products)):
            form.add_error(
                None, _("Nothing was saved: this has changed since you opened it. Check it, and save again.")
            )
        elif clashing := terms.with_least_above_most(shop, ids, changes):
            text = _("Nothing was saved: the least to keep would be above the most, as for “%(name)s”.")
            name = shop.products.get(pk=clashing[0]).name
            form.add_error(None, text % {"name": name})
        elif ids and changes:
            terms.change(shop, dict.fromkeys(ids, changes))
            text = ngettext("%(count)s product was changed.", "%(count)s products were changed.", len(ids))
            messages.success(request, text % {"count": formats.number(len(ids))})
            return redirect(request.get_full_path())
        else:
            form.add_error(None, _("Fill in what to change.") if ids else _("Tick the products to change."))
    page = queries.page_of(request, products.select_related("terms__supplier").order_by("name", "pk"))
    context = {
        **selection.context(),
        "page": page,
        "form": form,
        "ticked": ticked,
        "shown": as_shown(products),
    }
    return render(request, "purchasing/terms_list.html", context)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
@locks_shop
def edit_terms(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    if product.merged_into_id:
        if request.method == "POST":
            messages.error(request, merged_meanwhile(product))
        return redirect("purchasing:product_terms", shop.pk, product.kept_id)
    # Terms are for all outlets unless the address names one.
    place = request.place if request.has_outlets else shop
    stored = place.product_terms.filter(product=product).values(*terms.ALL_FIELDS).first()
    form = TermsForm(shop, request.POST or None, initial=stored)
    if place != shop:
        form.show_as_defaults(shop.product_terms.filter(product=product).first())
    came_from = request.GET.get("next", "")
    if not (came_from.startswith("/") and url_has_allowed_host_and_scheme(came_from, None)):
        came_from = reverse("purchasing:terms", args=[shop.pk])
    if form.is_valid():
        with saying_cost_rises(request, place, product):
            terms.change(place, {product.pk: form.changes()})
            messages.success(request, _("The terms of %(product)s are saved.") % {"product": product.name})
        return redirect(came_from)
    return render(
        request, "purchasing/terms.html", {"form": form, "product": product, "came_from": came_from}
    )


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def merge_product(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    form = MergeProductForm(shop, product, request.POST or None)
    if form.is_valid():
        target = form.cleaned_data.pop("target")
        try:
            merging.merge(shop, product.pk, target.pk, **form.cleaned_data)
        except UserError as error:
            form.add_error(None, formats.say(error.message))
        else:
            done = _("“%(name)s” now counts as “%(target)s”.")
            messages.success(request, done % {"name": product.name, "target": target.name})
            return redirect("catalog:edit_product", shop.pk, target.pk)
    return render(request, "purchasing/merge_product.html", {"product": product, "form": form})


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
@locks_shop
def settings(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = SettingsForm(request.POST or None, instance=OrderSettings.for_shop(shop))
    if form.is_valid():
        form.save()
        messages.success(request, _("Settings saved."))
        return redirect("purchasing:settings", shop.pk)
    return render(request, "purchasing/settings.html", {"form": form})


@shop_view(post=Role.ADMIN)
def adopt_lead_days(request: ShopRequest, shop: Shop, supplier_id: int) -> HttpResponse:
    supplier = get_object_or_404(shop.suppliers, pk=supplier_id)
    if (days := lead_times.learnt(supplier, OrderSettings.for_shop(shop))) is not None:
        supplier.lead_days = days
        suppliers.store(supplier, ["lead_days"])
        messages.success(request, _("%(supplier)s is saved.") % {"supplier": supplier.name})
    return back(request, shop)

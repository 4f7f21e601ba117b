"""A product's suppliers, what each of them asks, and what it has cost."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from funanmart.catalog.models import Product
from funanmart.catalog.product_views import merged_meanwhile
from funanmart.purchasing import cost_history, cost_rises, offers, terms
from funanmart.purchasing.offer_form import OfferForm
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Place, Role, Shop
from funanmart.shops.stale import locks_shop
from funanmart.ui import formats, queries

COSTS_PER_PAGE = 20


@shop_view(get=Role.VIEWER)
def offer_list(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    if product.merged_into_id:
        return redirect("purchasing:offers", shop.pk, product.kept_id)
    if chosen := shop.suppliers.filter(pk=queries.whole_number(request, "supplier") or 0).first():
        return redirect("purchasing:offer", shop.pk, product.pk, chosen.pk)
    regular = shop.product_terms.filter(product=product).select_related("supplier").first()
    others = list(
        offers.others(shop).filter(product=product).select_related("supplier").order_by("unit_cost")
    )
    known = [offer.supplier_id for offer in (regular, *others) if offer and offer.supplier_id]
    context = {
        "product": product,
        "regular": regular,
        "others": others,
        "cheaper": regular
        and offers.cheaper(shop, regular.supplier_id, {product.pk: regular.unit_cost}).get(product.pk),
        "further_suppliers": shop.suppliers.exclude(pk__in=known),
        "page": queries.page_of(request, cost_history.of(product, request.actor), COSTS_PER_PAGE),
    }
    return render(request, "purchasing/offers.html", context)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
@locks_shop
def edit_offer(request: ShopRequest, shop: Shop, product_id: int, supplier_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    supplier = get_object_or_404(shop.suppliers, pk=supplier_id)
    if product.merged_into_id:
        if request.method == "POST":
            messages.error(request, merged_meanwhile(product))
        return redirect("purchasing:offers", shop.pk, product.kept_id)
    regular = shop.product_terms.filter(product=product, supplier=supplier).first()
    stored = regular or shop.offers.filter(product=product, supplier=supplier).first()
    if "remove" in request.POST and not regular:
        terms.change_offer(product, supplier, dict.fromkeys(offers.OFFER_FIELDS))
        return redirect("purchasing:offers", shop.pk, product.pk)
    form = OfferForm(product, stored, request.POST or None)
    if not form.is_valid():
        context = {
            "product": product,
            "supplier": supplier,
            "form": form,
            "regular": regular,
            "stored": stored,
        }
        return render(request, "purchasing/offer.html", context)
    with saying_cost_rises(request, shop, product):
        terms.change_offer(product, supplier, form.changed_terms())
        if "make_regular" in request.POST:
            terms.change(shop, {product.pk: {"supplier": supplier}})
        messages.success(request, _("The terms of %(product)s are saved.") % {"product": product.name})
    return redirect("purchasing:offers", shop.pk, product.pk)


@contextmanager
def saying_cost_rises(request: ShopRequest, place: Place, product: Product) -> Iterator[None]:
    """Put it around a change of the product's terms."""
    old = terms.as_money(terms.load(place, [product.pk]).unit_cost[0])
    yield
    new = terms.as_money(terms.load(place, [product.pk]).unit_cost[0])
    for message in cost_rises.messages(place, cost_rises.among(place, {product.pk: (old, new)})):
        messages.warning(request, formats.say(message))

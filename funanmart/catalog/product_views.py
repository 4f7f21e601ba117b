from typing import Any

from django.contrib import messages
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from funanmart.catalog import editing, parts
from funanmart.catalog.forms import NO_CATEGORY, BulkForm, NewProductForm, PartForm, ProductForm
from funanmart.catalog.models import Product, ProductQuerySet, Status
from funanmart.catalog.search import products as search_products
from funanmart.catalog.tree import Tree
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.shops.stale import fingerprint, is_stale, locks_shop
from funanmart.ui import formats, queries
from funanmart.ui.redirects import tell
from funanmart.wording import UserError

MERGED = "merged"


@shop_view(get=Role.VIEWER, post=Role.ADMIN)
@locks_shop
def products(request: ShopRequest, shop: Shop) -> HttpResponse:
    tree = Tree(shop)
    filters = _filters(request, tree)
    listed = _filtered(shop, tree, **filters)
    if request.method == "POST":
        if filters["category"] is None and request.GET.get("category"):
            # The filter no longer holds, so "all that are listed" would be the whole shop.
            messages.error(request, _("That category no longer exists, so nothing was changed."))
            return redirect("catalog:products", shop.pk)
        _change_in_bulk(request, shop, listed, BulkForm(tree, request.POST))
        return redirect(request.get_full_path())
    page = queries.page_of(request, listed.select_related("merged_into").order_by(Lower("name"), "pk"))
    context = {
        **filters,
        "page": page,
        "rows": [(product, tree.full_name(product.category_id)) for product in page],
        "has_products": bool(page) or shop.products.exists(),
        "categories": [(NO_CATEGORY, _("No category")), *tree.choices()],
        "statuses": [*Status.choices, (MERGED, _("Merged"))],
        "bulk_form": BulkForm(tree),
        "shown": as_shown(listed),
    }
    return render(request, "catalog/products.html", context)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
@locks_shop
def edit(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    if product.merged_into:
        if request.method == "POST":
            messages.error(request, merged_meanwhile(product))
        return redirect("purchasing:merge_product", shop.pk, product.pk)
    form = ProductForm(Tree(shop), product, request.POST or None)
    list_url = f"{reverse('catalog:products', args=[shop.pk])}?{request.GET.urlencode()}".rstrip("?")
    if form.is_valid():
        try:
            editing.edit(shop, product, **form.changes())
        except UserError as error:
            form.add_error(None, formats.say(error.message))
        else:
            messages.success(request, _("“%(name)s” was saved.") % form.cleaned_data)
            return redirect(list_url)
    context = {
        "product": product,
        "form": form,
        "merged": product.merged.all(),
        "parts": product.parts.select_related("product").order_by("pk"),
        "part_form": PartForm(product),
        "list_url": list_url,
    }
    return render(request, "catalog/edit_product.html", context)


@shop_view(get=Role.STAFF, post=Role.STAFF)
def add(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = NewProductForm(Tree(shop), request.POST or None, queries.search_text(request))
    if form.is_valid():
        try:
            product = editing.add_new(shop, **form.cleaned_data)
        except UserError as error:
            form.add_error(None, formats.say(error.message))
        else:
            messages.success(request, _("“%(name)s” was saved.") % form.cleaned_data)
            return redirect("stockroom:product", shop.pk, product.pk)
    return render(request, "catalog/new_product.html", {"form": form})


@shop_view(post=Role.ADMIN)
@locks_shop
def set_part(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    """A quantity of 0 takes the part out."""
    whole = get_object_or_404(shop.products, pk=product_id)
    if whole.merged_into:
        messages.error(request, merged_meanwhile(whole))
        return redirect("catalog:edit_product", shop.pk, whole.kept_id)
    form = PartForm(whole, request.POST)
    if form.is_valid():
        try:
            parts.set_part(whole, **form.cleaned_data)
        except UserError as error:
            form.add_error("part", formats.say(error.message))
    tell(request, form, _("“%(name)s” was saved.") % {"name": whole.name})
    return redirect(f"{reverse('catalog:edit_product', args=[shop.pk, whole.pk])}#parts")


@shop_view(post=Role.ADMIN)
def unmerge(request: ShopRequest, shop: Shop, product_id: int) -> HttpResponse:
    product = get_object_or_404(shop.products, pk=product_id)
    try:
        editing.unmerge(shop, product.pk)
    except UserError as error:
        messages.error(request, formats.say(error.message))
        return redirect("catalog:edit_product", shop.pk, product.pk)
    if not shop.products.filter(pk=product.pk).exists():
        gone = _("The merge was taken back. “%(name)s” is gone, since its upload had been undone.")
        messages.success(request, gone % {"name": product.name})
        return redirect("catalog:products", shop.pk)
    messages.success(request, _("“%(name)s” has its own sales again.") % {"name": product.name})
    return redirect("catalog:edit_product", shop.pk, product.pk)


def merged_meanwhile(product: Product) -> str:
    """For a form about this product that was drawn before its merge."""
    notice = _("Nothing was saved: “%(name)s” has been merged into “%(target)s” since you opened it.")
    return notice % {"name": product.name, "target": product.merged_into}


def _filters(request: ShopRequest, tree: Tree) -> dict[str, Any]:
    category = queries.whole_number(request, "category")
    return {
        "search": queries.search_text(request),
        "category": category
        if category in tree
        else queries.choice(request, "category", [NO_CATEGORY], "") or None,
        "status": queries.choice(request, "status", [*Status.values, MERGED], ""),
    }


def _filtered(
    shop: Shop, tree: Tree, search: str, category: int | str | None, status: str
) -> ProductQuerySet:
    """A merged code is listed only when it is asked for, by status or by a search."""
    listed = search_products(shop, search)
    if isinstance(category, int):
        listed = listed.filter(category__in=tree.branch(category))
    elif category == NO_CATEGORY:
        listed = listed.filter(category=None)
    if status == MERGED:
        return listed.exclude(merged_into=None)
    if status:
        return listed.filter(merged_into=None, status=status)
    return listed if search else listed.filter(merged_into=None)


def as_shown(listed: ProductQuerySet) -> str:
    """With "All 60 products" ticked, the 400 that an upload has added meanwhile are not meant."""
    return fingerprint(list(listed.order_by("pk").values_list("pk", flat=True)))


def _change_in_bulk(request: ShopRequest, shop: Shop, listed: ProductQuerySet, form: BulkForm) -> None:
    if not form.is_valid():
        messages.error(request, " ".join(str(text) for errors in form.errors.values() for text in errors))
        return
    data = form.cleaned_data
    if data["everything"] and is_stale(request.POST, as_shown(listed)):
        changed = _("Nothing was saved: this has changed since you opened it. Check it, and save again.")
        messages.error(request, changed)
        return
    chosen = listed if data["everything"] else Product.objects.filter(shop=shop, pk__in=data["products"])
    chosen = chosen.filter(merged_into=None)
    try:
        if "status" in data:
            count = editing.set_status(shop, chosen, data["status"])
        else:
            count = editing.assign(shop, chosen, data["category"])
    except UserError as error:
        messages.error(request, formats.say(error.message))
    else:
        done = ngettext("%(number)s product was changed.", "%(number)s products were changed.", count)
        messages.success(request, done % {"number": formats.number(count)})

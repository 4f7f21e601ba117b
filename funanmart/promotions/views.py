import tempfile
from pathlib import Path
from typing import Any

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from funanmart import category_paths
from funanmart.catalog import search
from funanmart.catalog.entries import in_force_at
from funanmart.catalog.tree import Tree
from funanmart.once.forms import mark_saved
from funanmart.promotions import finding, saving
from funanmart.promotions.forms import PromotionForm, SheetForm
from funanmart.promotions.models import Promotion
from funanmart.reading import Question, UnreadableError
from funanmart.reading.promotion_lists import HEADINGS, WHOLE_SHOP, PromotionList, read_promotions
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Outlet, Role, Shop
from funanmart.ui import formats, queries
from funanmart.ui.downloads import download
from funanmart.ui.redirects import back

LINES_SHOWN = 50
FOUND_KIND = gettext_lazy("Discount")


@shop_view(get=Role.VIEWER)
def promotions(request: ShopRequest, shop: Shop) -> HttpResponse:
    text, listed = (
        queries.search_text(request),
        _listed(request, shop).select_related("product", "category", "outlet"),
    )
    if text:
        named = Q(name__icontains=text) | Q(category__name__icontains=text)
        listed = listed.filter(named | Q(product__in=search.products(shop, text)))
    context = {"page": queries.page_of(request, listed), "search": text, "today": shop.today()}
    return render(request, "promotions/list.html", context)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def add(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = PromotionForm(shop, request.POST or None, initial={"product": request.GET.get("product", "")})
    if form.is_valid():
        saving.save(shop, [Promotion(**form.cleaned_data)])
        messages.success(request, _("The promotion is saved. The next forecast allows for it."))
        return redirect("promotions:list", shop.pk)
    kinds = (
        shop.promotions.listed().exclude(name="").order_by("name").values_list("name", flat=True).distinct()
    )
    return render(request, "promotions/add.html", {"form": form, "kinds": kinds[:LINES_SHOWN]})


@shop_view(post=Role.ADMIN)
def delete(request: ShopRequest, shop: Shop, promotion_id: int) -> HttpResponse:
    saving.remove(shop, get_object_or_404(shop.promotions, pk=promotion_id))
    messages.success(request, _("Removed from the calendar."))
    return back(request, shop)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def sheet(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = SheetForm(request.POST, request.FILES) if request.method == "POST" else SheetForm()
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            listed = _read(form, shop)
        except UnreadableError as error:
            form.add_error(
                "date_order" if isinstance(error, Question) and error.option == "date_order" else "file",
                formats.say(error.message),
            )
        else:
            saved, unknown = saving.save_listed(shop, listed.rows, _own_outlet(request))
            mark_saved(request)
            messages.success(request, _("Promotions saved: %(count)s.") % {"count": formats.number(saved)})
            for note in listed.notes:
                messages.info(request, formats.say(note))
            left_out = sorted([*listed.left_out, *unknown], key=lambda each: each[0])
            if not left_out:
                return redirect("promotions:list", shop.pk)
            context["left_out"] = [(line, formats.say(cause)) for line, cause in left_out[:LINES_SHOWN]]
            context["n_left_out"] = len(left_out)
    return render(request, "promotions/sheet.html", context)


def _read(form: SheetForm, shop: Shop) -> PromotionList:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "promotions")
        path.write_bytes(form.cleaned_data["file"].read())
        return read_promotions(path, form.cleaned_data["date_order"], shop.today())


@shop_view(get=Role.VIEWER)
def download_sheet(request: ShopRequest, shop: Shop) -> HttpResponseBase:
    tree, facts = Tree(shop), ("first_day", "last_day", "name", "price")
    # A sheet has no column for the outlet, so it holds just what uploading it here would save again.
    own = (
        shop.promotions.listed().filter(outlet=_own_outlet(request))
        if request.has_outlets
        else _listed(request, shop)
    )
    stored = own.values_list("product__code", "product__name", "category", *facts)
    rows = [
        (code, name, "" if code else category_paths.join(tree.names_down_to(category)) or WHOLE_SHOP, *rest)
        for code, name, category, *rest in stored
    ]
    return download(request, f"promotions-{shop.today()}", list(HEADINGS), rows)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def found(request: ShopRequest, shop: Shop) -> HttpResponse:
    discounts = finding.discounts(request.outlet)
    if request.method == "GET":
        template = "promotions/found_notice.html" if request.htmx else "promotions/found.html"
        return render(request, template, {"page": queries.page_of(request, discounts)})
    ticked, declined = set(request.POST.getlist("products")), "decline" in request.POST
    chosen = [each for each in discounts if each.key in ticked or "everything" in request.POST]
    saving.save(
        shop,
        [
            saving.dated(
                each.first_day,
                each.last_day,
                str(FOUND_KIND),
                each.price,
                product=each.product,
                outlet=request.outlet if request.has_outlets else None,
                declined=declined,
            )
            for each in chosen
        ],
    )
    if chosen:
        text = _("Set aside: %(count)s.") if declined else _("Promotions saved: %(count)s.")
        messages.success(request, text % {"count": formats.number(len(chosen))})
    else:
        messages.warning(request, _("Tick at least one first."))
    return redirect("promotions:found", shop.pk)


def _listed(request: ShopRequest, shop: Shop) -> QuerySet[Promotion]:
    return shop.promotions.listed().filter(in_force_at(request.place))


def _own_outlet(request: ShopRequest) -> Outlet | None:
    """None for all outlets."""
    return request.place if request.has_outlets and isinstance(request.place, Outlet) else None

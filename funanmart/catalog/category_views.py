"""The category tree, one level to a page, so that any depth fits a phone."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from funanmart.catalog import arranging, summaries
from funanmart.catalog.forms import AddForm, MergeCategoryForm, MoveForm, NameCodesForm, RenameForm
from funanmart.catalog.search import finder
from funanmart.catalog.tree import Tree
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import formats, queries
from funanmart.wording import UserError

PAGE_SIZE = 100


@shop_view(get=Role.VIEWER, post=Role.ADMIN)
def categories(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = AddForm(request.POST or None)
    if form.is_valid():
        try:
            arranging.add(shop, None, form.cleaned_data["new_name"])
        except UserError as error:
            form.add_error("new_name", formats.say(error.message))
        else:
            messages.success(request, _("Category added."))
            return redirect("catalog:categories", shop.pk)
    tree, search = Tree(shop), queries.search_text(request)
    counts = summaries.product_counts(shop, tree)
    fits = finder(search)
    results = [pk for pk, _depth in tree.walk() if fits(tree.names[pk])]
    context = {
        "page": queries.page_of(
            request, _rows(tree, results if search else tree.children[None], counts), PAGE_SIZE
        ),
        "search": search,
        "add_form": form,
        "bare_codes": [tree.names[pk] for pk in _bare_codes(tree)],
        "uncategorised": counts[None],
    }
    return render(request, "catalog/categories.html", context)


@shop_view(get=Role.VIEWER, post=Role.ADMIN)
def category(request: ShopRequest, shop: Shop, category_id: int) -> HttpResponse:
    tree, action = Tree(shop), request.POST.get("action", "")
    if category_id not in tree:
        raise Http404
    posted = {action: request.POST}
    actions = {
        "add": AddForm(posted.get("add")),
        "rename": RenameForm(posted.get("rename"), initial={"name": tree.names[category_id]}),
        "move": MoveForm(tree, category_id, posted.get("move")),
        "merge": MergeCategoryForm(tree, category_id, posted.get("merge")),
        "delete": forms.Form(posted.get("delete")),
    }
    if action in actions and actions[action].is_valid():
        try:
            shown_next = _change(request, shop, tree, category_id, action, actions[action].cleaned_data)
        except UserError as error:
            messages.error(request, formats.say(error.message))
        else:
            if shown_next is None:
                return redirect("catalog:categories", shop.pk)
            return redirect("catalog:category", shop.pk, shown_next)
    counts = summaries.product_counts(shop, tree)
    context = {
        "category": _rows(tree, [category_id], counts)[0],
        "above": [(pk, tree.names[pk]) for pk in tree.path(tree.parents[category_id])],
        "page": queries.page_of(request, _rows(tree, tree.children[category_id], counts), PAGE_SIZE),
        "forms": actions,
    }
    return render(request, "catalog/category.html", context)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def name_codes(request: ShopRequest, shop: Shop) -> HttpResponse:
    tree = Tree(shop)
    page = queries.page_of(request, _bare_codes(tree), PAGE_SIZE)
    form = NameCodesForm(tree, list(page), request.POST or None)
    if form.is_valid():
        try:
            arranging.rename(shop, form.names())
        except UserError as error:
            form.add_error(None, formats.say(error.message))
        else:
            messages.success(request, _("Names saved."))
            return redirect("catalog:categories", shop.pk)
    examples = summaries.example_products(shop, tree)
    boxes = [(form[str(pk)], examples[pk]) for pk in page]
    return render(request, "catalog/name_codes.html", {"form": form, "boxes": boxes, "page": page})


def _change(
    request: ShopRequest, shop: Shop, tree: Tree, category_id: int, action: str, data: dict[str, Any]
) -> int | None:
    """Returns the category to show next."""
    shown_next: int | None = category_id
    notes = []
    if action == "add":
        arranging.add(shop, category_id, data["new_name"])
        done = _("Category added.")
    elif action == "rename":
        arranging.rename(shop, {category_id: data["name"]})
        done = _("Name saved.")
    elif action == "move":
        arranging.move(shop, category_id, data["parent"])
        done = _("Category moved.")
    elif action == "merge":
        notes, shown_next = arranging.merge(shop, category_id, data["target"]), data["target"]
        done = _("“%(name)s” was merged into this category.") % {"name": tree.names[category_id]}
    else:
        notes, shown_next = arranging.delete(shop, category_id), tree.parents[category_id]
        done = _("“%(name)s” was deleted.") % {"name": tree.names[category_id]}
    messages.success(request, done)
    for note in dict.fromkeys(map(formats.say, notes)):
        messages.info(request, note)
    return shown_next


def _bare_codes(tree: Tree) -> list[int]:
    return [pk for pk, _depth in tree.walk() if arranging.is_bare_code(tree.names[pk])]


def _rows(tree: Tree, shown: list[int], counts: Counter[int | None]) -> list[dict[str, Any]]:
    return [
        {
            "pk": pk,
            "name": tree.names[pk],
            "inside": tree.full_name(tree.parents[pk]),
            "subcategories": len(tree.children[pk]),
            "products": counts[pk],
            "is_bare_code": arranging.is_bare_code(tree.names[pk]),
        }
        for pk in shown
    ]

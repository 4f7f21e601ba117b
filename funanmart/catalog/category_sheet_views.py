"""Download the sheet, upload it, see what would change, and agree."""

from django.contrib import messages
from django.core import signing
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from funanmart import category_paths
from funanmart.catalog import category_sheet
from funanmart.catalog.forms import SheetForm
from funanmart.catalog.tree import Tree
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import downloads, formats
from funanmart.wording import UserError

SHOWN = 100  # rows of each list in the preview


@shop_view(get=Role.ADMIN)
def download(request: ShopRequest, shop: Shop) -> HttpResponseBase:
    return downloads.download(request, "categories", category_sheet.COLUMNS, category_sheet.rows(shop))


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def sheet(request: ShopRequest, shop: Shop) -> HttpResponse:
    if "moves" in request.POST:
        return _apply(request, shop)
    form = SheetForm(request.POST, request.FILES) if request.method == "POST" else SheetForm()
    if form.is_valid():
        try:
            proposal = category_sheet.propose(shop, form.path())
        except UserError as error:
            form.add_error("file", formats.say(error.message))
        else:
            return _preview(request, shop, proposal)
    return render(request, "catalog/category_sheet.html", {"form": form})


def _preview(request: ShopRequest, shop: Shop, proposal: category_sheet.Proposal) -> HttpResponse:
    tree, moves = Tree(shop), list(proposal.moves.items())
    context = {
        "proposal": proposal,
        "moves": [
            (product, tree.full_name(product.category_id), category_paths.shown(names))
            for product, names in moves[:SHOWN]
        ],
        "new_categories": [category_paths.shown(names) for names in proposal.new_categories[:SHOWN]],
        "skipped": proposal.skipped[:SHOWN],
        # The page carries the changes, so no file waits on the server for an answer.
        "signed_moves": _signer(shop).sign_object([(one.pk, names) for one, names in moves], compress=True),
    }
    return render(request, "catalog/category_sheet_preview.html", context)


def _apply(request: ShopRequest, shop: Shop) -> HttpResponse:
    try:
        moves = _signer(shop).unsign_object(request.POST["moves"])
    except signing.BadSignature:
        messages.error(request, _("Nothing was changed. Upload the sheet again."))
        return redirect("catalog:sheet", shop.pk)
    count = category_sheet.apply(shop, moves)
    done = ngettext("%(number)s product was changed.", "%(number)s products were changed.", count)
    messages.success(request, done % {"number": formats.number(count)})
    return redirect("catalog:categories", shop.pk)


def _signer(shop: Shop) -> signing.Signer:
    return signing.Signer(salt=f"category sheet of shop {shop.pk}")

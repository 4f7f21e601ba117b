"""The owner's answers about days without uploaded sales."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from funanmart.sales import coverage
from funanmart.sales.forms import GapForm
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop


@shop_view(post=Role.STAFF)
def answer_gap(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = GapForm(request.POST)
    if gap := form.gap_among(coverage.Coverage(request.outlet).gaps()):
        if gap.source is None and form.cleaned_data["answer"] == "closed":
            coverage.close(request.outlet, _("Closed"), gap.first_day, gap.last_day, is_answer=True)
            messages.success(request, _("Added to the calendar."))
        else:
            coverage.answer(request.outlet, gap, sold_nothing=form.cleaned_data["answer"] == "nothing")
    else:
        messages.warning(request, _("Your answer was not saved, since those days have changed meanwhile."))
    return redirect("uploads:list", shop.pk)


@shop_view(post=Role.STAFF)
def withdraw_answer(request: ShopRequest, shop: Shop, gap_answer_id: int) -> HttpResponse:
    coverage.withdraw(get_object_or_404(request.actor.sees(shop.gap_answers.all()), pk=gap_answer_id))
    return redirect("uploads:list", shop.pk)

"""The pages for the owner's own figures."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.entry_forms import EntryForm
from funanmart.forecasts import overrides
from funanmart.forecasts.models import Override
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries
from funanmart.ui.forms import UnitsField


class OverrideForm(EntryForm):
    name = forms.CharField(label=_("Reason"), max_length=100, required=False)
    units = UnitsField(
        label=_("Units that will sell"),
        help_text=_("On all of these days together, with the ordinary sales."),
    )

    def __init__(self, shop: Shop, data: Any, **kwargs: Any) -> None:
        super().__init__(shop, data, **kwargs)
        self.order_fields(["category", "product", "first_day", "last_day", "units"])
        if isinstance(outlet := self.fields.get("outlet"), forms.ModelChoiceField):
            outlet.required, outlet.empty_label = True, None  # units are for one outlet

    def clean(self) -> None:
        super().clean()
        last_day = self.cleaned_data.get("last_day")
        if last_day and last_day < self.shop.today():
            self.add_error("last_day", _("These days have passed. A figure is for days to come."))


@shop_view(get=Role.VIEWER)
def figures(request: ShopRequest, shop: Shop) -> HttpResponse:
    groups = overrides.grouped(request.place.overrides.select_related("product", "category", "outlet"))
    return render(request, "forecasts/overrides.html", {"page": queries.page_of(request, groups)})


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def add(request: ShopRequest, shop: Shop) -> HttpResponse:
    initial = {name: request.GET.get(name, "") for name in ("product", "category")}
    form = OverrideForm(shop, request.POST or None, initial={**initial, "outlet": request.outlet})
    if form.is_valid():
        overrides.save(Override(shop=shop, **{"outlet": request.outlet, **form.cleaned_data}))
        messages.success(request, gettext("Your figure is saved. The next forecast uses it."))
        return redirect("forecasts:overrides", shop.pk)
    return render(request, "forecasts/add_override.html", {"form": form})


@shop_view(post=Role.ADMIN)
def delete(request: ShopRequest, shop: Shop, override_id: int) -> HttpResponse:
    overrides.remove(get_object_or_404(shop.overrides, pk=override_id))
    messages.success(request, gettext("Removed from the calendar."))
    return redirect("forecasts:overrides", shop.pk)

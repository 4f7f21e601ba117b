"""The Outlets tab of the settings."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from funanmart.forecasts.forms import ClosedWeekdaysField
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.reading import name_key
from funanmart.shops import outlets
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Outlet, Role, Shop
from funanmart.shops.stale import EditForm, locks_shop
from funanmart.ui import formats
from funanmart.wording import UserError


class OutletForm(EditForm, forms.Form):
    """Check and save it with the shop locked, so that the name is taken in one step."""

    name = forms.CharField(label=_("Name"), max_length=outlets.MAX_NAME_LENGTH)
    is_store_room = forms.BooleanField(
        label=_("It is a store room"),
        required=False,
        help_text=_("It sells nothing. It buys what you have counted in it, and supplies the other outlets."),
    )
    shares_stock = forms.BooleanField(
        label=_("Suggest transfers to and from it"),
        required=False,
        initial=True,
        help_text=_("Untick this if it is too far from the others."),
    )
    closed_weekdays = ClosedWeekdaysField()
    is_closed = forms.BooleanField(
        label=_("It has closed"),
        required=False,
        help_text=_(
            "Nothing is forecast or ordered for it, and its stock is offered to the others. Its records stay."
        ),
    )

    def __init__(self, shop: Shop, outlet: Outlet | None, data: Any) -> None:
        initial = {**vars(outlet), "name": str(outlet)} if outlet else {}
        super().__init__(data, initial=initial)
        self.shop, self.outlet = shop, outlet
        if outlet is None:
            del self.fields["is_closed"]

    def clean_name(self) -> str:
        name = " ".join(self.cleaned_data["name"].split())
        other = outlets.named(self.shop, name)
        if other not in (None, self.outlet) and name_key(str(other)) == name_key(name):
            raise forms.ValidationError(_("There is already an outlet of that name."))
        return name

    def clean(self) -> None:
        data, outlet = self.cleaned_data, self.outlet
        if outlet and data.get("is_store_room") and outlet.sales_days.exists():
            self.add_error(
                "is_store_room", _("This outlet has sales. Close it, and add the store room as a new one.")
            )
        elif (
            outlet
            and (data.get("is_store_room") or data.get("is_closed"))
            and not outlets.others_sell(outlet)
        ):
            self.add_error(None, _("A shop needs one open outlet that sells."))
        elif data.get("is_store_room") and not data.get("shares_stock"):
            self.add_error("shares_stock", _("A store room supplies the others by transfers."))

    def save(self) -> Outlet:
        outlet = self.outlet
        if outlet is None:
            return outlets.add(self.shop, **self.cleaned_data)
        former = outlet.name
        Outlet.objects.filter(pk=outlet.pk).update(**self.changes())
        outlet.refresh_from_db()
        if former:  # its till still uses it
            outlets.also_call(outlet, former)
        return outlet


@shop_view(get=Role.ADMIN)
def outlet_list(request: ShopRequest, shop: Shop) -> HttpResponse:
    return render(request, "operations/outlets.html")


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
@locks_shop
def edit(request: ShopRequest, shop: Shop, outlet_id: int | None = None) -> HttpResponse:
    outlet = None if outlet_id is None else get_object_or_404(shop.outlets, pk=outlet_id)
    form = OutletForm(shop, outlet, request.POST or None)
    if saved := _save(form):
        messages.success(request, gettext("%(outlet)s is saved.") % {"outlet": saved})
        return redirect("operations:outlets", shop.pk)
    can_go = outlet and outlets.is_unused(outlet) and outlets.others_sell(outlet)
    return render(request, "operations/outlet.html", {"form": form, "outlet": outlet, "can_go": can_go})


def _save(form: OutletForm) -> Outlet | None:
    if not form.is_valid():
        return None
    try:
        saved = form.save()
    except UserError as error:
        form.add_error(None, formats.say(error.message))
        return None
    if form.outlet and set(form.changed_data) - {"name"}:
        mark_changed(form.shop, wait=queue.NO_WAIT)
    return saved


@shop_view(post=Role.ADMIN)
def delete(request: ShopRequest, shop: Shop, outlet_id: int) -> HttpResponse:
    with transaction.atomic():
        shop.lock()
        outlet = get_object_or_404(shop.outlets, pk=outlet_id)
        if outlets.remove_if_unused(outlet):
            messages.success(request, gettext("%(outlet)s was deleted.") % {"outlet": outlet})
        else:
            messages.error(request, gettext("This outlet has records or staff, so it can only be closed."))
    return redirect("operations:outlets", shop.pk)

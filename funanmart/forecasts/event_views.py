"""The owner's calendar of closures and events."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.entries import in_force_at
from funanmart.catalog.entry_forms import DaysForm, EntryForm
from funanmart.forecasts import special_days
from funanmart.forecasts.models import Event
from funanmart.jobs.changes import mark_changed
from funanmart.sales import coverage
from funanmart.sales.models import Closure
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries

COMING = timedelta(weeks=26)


class EventForm(EntryForm):
    uplift_percent = forms.IntegerField(
        label=_("Expected change in sales (%)"),
        min_value=-100,
        max_value=2000,
        help_text=_("50 means half as much again, 100 means double, and -30 means 30 percent less."),
    )


@shop_view(get=Role.VIEWER)
def events(request: ShopRequest, shop: Shop) -> HttpResponse:
    entries: list[Event | Closure] = [
        *shop.events.filter(in_force_at(request.place)).select_related("category", "product", "outlet"),
        *request.place.closures.standing().select_related("outlet"),
    ]
    page = queries.page_of(request, sorted(entries, key=lambda entry: entry.first_day, reverse=True))
    holidays = special_days.holidays(shop.country, shop.today(), shop.today() + COMING)
    return render(request, "forecasts/events.html", {"page": page, "holidays": holidays})


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def add(request: ShopRequest, shop: Shop, closure: bool) -> HttpResponse:
    initial = {"name": gettext("Closed")} if closure else {"product": request.GET.get("product", "")}
    form = (DaysForm if closure else EventForm)(shop, request.POST or None, initial=initial)
    if form.is_valid():
        facts = {
            "uplift_percent": Event.CLOSED,
            "category": None,
            "product": None,
            "outlet": None,
            **form.cleaned_data,
        }
        if facts["uplift_percent"] == Event.CLOSED and not facts["category"] and not facts["product"]:
            for outlet in [facts["outlet"]] if facts["outlet"] else shop.outlets.filter(is_store_room=False):
                coverage.close(outlet, facts["name"], facts["first_day"], facts["last_day"])
        elif not shop.events.filter(**facts).exists():  # entered twice, an uplift would count twice
            shop.events.create(**facts)
            mark_changed(shop)
        messages.success(request, gettext("Added to the calendar."))
        return redirect("forecasts:events", shop.pk)
    return render(request, "forecasts/add_event.html", {"form": form, "closure": closure})


@shop_view(post=Role.ADMIN)
def delete(request: ShopRequest, shop: Shop, event_id: int = 0, closure_id: int = 0) -> HttpResponse:
    entries = shop.closures.filter(pk=closure_id) if closure_id else shop.events.filter(pk=event_id)
    get_object_or_404(entries).delete()
    mark_changed(shop)
    messages.success(request, gettext("Removed from the calendar."))
    return redirect("forecasts:events", shop.pk)

"""The owner's calendar of closures and events."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.fields import CategoryField, ProductField
from funanmart.catalog.tree import Tree
from funanmart.forecasts import special_days
from funanmart.forecasts.models import Event
from funanmart.jobs.changes import mark_changed
from funanmart.sales import coverage
from funanmart.sales.models import Closure
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries
from funanmart.ui.forms import DayInput

LONGEST_DAYS = 366
FARTHEST_YEARS = 20
COMING = timedelta(weeks=26)


class ClosureForm(forms.ModelForm):
    class Meta:
        model = Event
        fields = ["name", "first_day", "last_day"]
        widgets = {"first_day": DayInput, "last_day": DayInput}
        help_texts = {"last_day": _("Leave empty for a single day.")}

    def __init__(self, shop: Shop, data: Any, **kwargs: Any) -> None:
        super().__init__(data, instance=Event(shop=shop, uplift_percent=Event.CLOSED), **kwargs)
        self.fields["last_day"].required = False

    def clean_first_day(self) -> Any:
        if abs(self.cleaned_data["first_day"].year - self.instance.shop.today().year) > FARTHEST_YEARS:
            raise forms.ValidationError(_("That day is too far from today. Check the year."))
        return self.cleaned_data["first_day"]

    def clean_last_day(self) -> Any:
        first_day = self.cleaned_data.get("first_day")
        last_day = self.cleaned_data["last_day"] or first_day
        if first_day and last_day < first_day:
            raise forms.ValidationError(_("The last day is before the first."))
        if first_day and (last_day - first_day).days >= LONGEST_DAYS:
            raise forms.ValidationError(_("That is more than a year. Check the dates."))
        return last_day


class EventForm(ClosureForm):
    uplift_percent = forms.IntegerField(
        label=_("Expected change in sales (%)"),
        min_value=-100,
        max_value=2000,
        help_text=_("50 means half as much again, 100 means double, and -30 means 30 percent less."),
    )

    class Meta(ClosureForm.Meta):
        fields = [*ClosureForm.Meta.fields, "uplift_percent", "category", "product"]

    def __init__(self, shop: Shop, data: Any, **kwargs: Any) -> None:
        super().__init__(shop, data, **kwargs)
        self.initial.pop("uplift_percent")
        self.fields["category"] = CategoryField(Tree(shop), _("Whole shop"), label=_("Applies to"))
        self.fields["product"] = ProductField(shop, label=_("Or only to this product"), required=False)

    def clean(self) -> None:
        if self.cleaned_data.get("product"):
            self.cleaned_data["category"] = None


@shop_view(get=Role.VIEWER)
def events(request: ShopRequest, shop: Shop) -> HttpResponse:
    entries: list[Event | Closure] = [
        *shop.events.select_related("category", "product"),
        *shop.closures.all(),
    ]
    page = queries.page_of(request, sorted(entries, key=lambda entry: entry.first_day, reverse=True))
    holidays = special_days.holidays(shop.country, shop.today(), shop.today() + COMING)
    return render(request, "forecasts/events.html", {"page": page, "holidays": holidays})


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def add(request: ShopRequest, shop: Shop, closure: bool) -> HttpResponse:
    initial = {"name": gettext("Closed")} if closure else {"product": request.GET.get("product", "")}
    form = (ClosureForm if closure else EventForm)(shop, request.POST or None, initial=initial)
    if form.is_valid():
        facts = {"uplift_percent": Event.CLOSED, "category": None, "product": None, **form.cleaned_data}
        if facts["uplift_percent"] == Event.CLOSED and not facts["category"] and not facts["product"]:
            coverage.close(shop, facts["name"], facts["first_day"], facts["last_day"])
        elif not shop.events.filter(**facts).exists():  # saved twice, an uplift would count twice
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

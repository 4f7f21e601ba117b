"""What the forms for the calendar's entries share."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart import day_spans
from funanmart.catalog.fields import CategoryField, ProductField
from funanmart.catalog.tree import Tree
from funanmart.shops.models import Shop
from funanmart.ui import formats
from funanmart.ui.forms import DayInput
from funanmart.wording import UserError


class DaysForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    first_day = forms.DateField(label=_("First day"), widget=DayInput)
    last_day = forms.DateField(
        label=_("Last day"), widget=DayInput, required=False, help_text=_("Leave empty for a single day.")
    )

    def __init__(self, shop: Shop, data: Any, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.shop = shop
        if shop.has_outlets:
            self.fields["outlet"] = forms.ModelChoiceField(
                shop.outlets.filter(is_store_room=False),
                label=_("Outlet"),
                empty_label=_("All outlets"),
                required=False,
            )

    def clean_first_day(self) -> date:
        _check(day_spans.check_first_day, self.cleaned_data["first_day"], self.shop.today())
        return self.cleaned_data["first_day"]

    def clean_last_day(self) -> date | None:
        first_day = self.cleaned_data.get("first_day")
        last_day = self.cleaned_data["last_day"] or first_day
        if first_day:
            _check(day_spans.check_last_day, first_day, last_day)
        return last_day


class EntryForm(DaysForm):
    """For an `AppliesToProducts`."""

    def __init__(self, shop: Shop, data: Any, **kwargs: Any) -> None:
        super().__init__(shop, data, **kwargs)
        self.fields["category"] = CategoryField(Tree(shop), _("Whole shop"), label=_("Applies to"))
        self.fields["product"] = ProductField(shop, label=_("Or only to this product"), required=False)

    def clean(self) -> None:
        if self.cleaned_data.get("product"):
            self.cleaned_data["category"] = None


def _check(check: Callable[[date, date], None], *days: Any) -> None:
    try:
        check(*days)
    except UserError as error:
        raise forms.ValidationError(formats.say(error.message)) from None

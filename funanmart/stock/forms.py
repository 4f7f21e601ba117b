from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.shops.models import Shop
from funanmart.ui.forms import PastDayField


class ShortageForm(forms.Form):
    def __init__(self, shop: Shop, data: Any = None) -> None:
        super().__init__(data)
        self.fields["first_day"] = PastDayField(shop.today(), label=_("First day"))
        self.fields["last_day"] = PastDayField(shop.today(), label=_("Last day"), initial=shop.today())

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["last_day"] < self.cleaned_data["first_day"]:
            self.add_error("last_day", _("The last day cannot be before the first."))

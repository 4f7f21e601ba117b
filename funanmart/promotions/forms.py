from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.entry_forms import EntryForm
from funanmart.reading.promotion_lists import MAX_PRICE
from funanmart.shops.models import Shop
from funanmart.ui.forms import AmountField, set_currency

MAX_SHEET_MEGABYTES = 5


class PromotionForm(EntryForm):
    name = forms.CharField(
        label=_("Kind"),
        max_length=100,
        required=False,
        widget=forms.TextInput({"list": "kinds"}),
        help_text=_("Such as leaflet, display or two for one. Use the same word each time."),
    )
    price = AmountField(
        label=_("Price during the promotion"),
        required=False,
        max_value=MAX_PRICE,
        help_text=_("For a single product, if you know it."),
    )

    def __init__(self, shop: Shop, data: Any, **kwargs: Any) -> None:
        super().__init__(shop, data, **kwargs)
        self.order_fields(["category", "product", "first_day", "last_day"])
        set_currency(self, shop.currency)

    def clean(self) -> None:
        super().clean()
        if (
            self.cleaned_data.get("price")
            and not self.cleaned_data.get("product")
            and not self.has_error("product")
        ):
            self.add_error(
                "price", _("A price goes with a single product. Name one, or leave the price empty.")
            )


class SheetForm(forms.Form):
    file = forms.FileField(label=_("File"))
    date_order = forms.ChoiceField(
        label=_("A date such as 03/04/2026 is"),
        required=False,
        choices=[("dmy", _("3 April: the day comes first")), ("mdy", _("4 March: the month comes first"))],
        widget=forms.RadioSelect,
    )

    def clean_file(self) -> UploadedFile:
        if self.cleaned_data["file"].size > MAX_SHEET_MEGABYTES * 1_000_000:
            text = _("The file is larger than %(limit)s MB. Is it the sheet of promotions?")
            raise forms.ValidationError(text, params={"limit": MAX_SHEET_MEGABYTES})
        return self.cleaned_data["file"]

from typing import Any

from django import forms
from django.contrib.auth import forms as auth
from django.utils.translation import gettext_lazy as _

from funanmart.shops import places
from funanmart.shops.models import Shop, User


class AccountForm(auth.UserCreationForm):
    class Meta:
        model = User
        fields = ["username"]
        labels = {"username": _("Username")}
        help_texts = {"username": _("You will sign in with it. Letters and digits, without spaces.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = _("At least 8 characters.")
        self.fields["password2"].help_text = ""


class ShopForm(forms.ModelForm):
    country = forms.ChoiceField(
        label=_("Country"),
        choices=lambda: [("", _("None")), *places.countries()],
        required=False,
        initial="ID",
        help_text=_("Forecasts take its public holidays into account."),
    )
    currency = forms.ChoiceField(label=_("Currency"), choices=places.currencies, initial="IDR")
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=places.time_zones, initial="Asia/Jakarta")

    class Meta:
        model = Shop
        fields = ["name", "country", "currency", "time_zone"]

    @property
    def defaults_by_country(self) -> dict[str, dict[str, object]]:
        return places.defaults_by_country()


class DeleteShopForm(forms.Form):
    name = forms.CharField(label=_("Type the shop's name to confirm"))

    def __init__(self, shop: Shop, data: Any) -> None:
        super().__init__(data)
        self.shop = shop
        if shop.is_sample:
            del self.fields["name"]

    def clean_name(self) -> str:
        if self.cleaned_data["name"].casefold() != self.shop.name.casefold():
            raise forms.ValidationError(_("That is not this shop's name."))
        return self.cleaned_data["name"]

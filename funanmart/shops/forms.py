from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import forms as auth
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _

from funanmart.shops import founding, places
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


class SetupTokenForm(forms.Form):
    """Empty where only this computer can reach the page."""

    token = forms.CharField(
        label=_("Setup code"),
        help_text=_("FunanMart printed it when it started. On a server, it is in the log."),
        widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "none"}),
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        if not settings.EXPOSED:
            del self.fields["token"]

    def clean_token(self) -> str:
        if not constant_time_compare(self.cleaned_data["token"].lower(), founding.setup_token()):
            raise forms.ValidationError(_("That is not the setup code."))
        return self.cleaned_data["token"]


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

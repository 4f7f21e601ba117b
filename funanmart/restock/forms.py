from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.shops.models import Shop
from funanmart.ui.forms import AmountField, set_currency


class BudgetForm(forms.Form):
    amount = AmountField(label=_("I have this much to spend"), min_value=Decimal("0.01"))
    with_later = forms.BooleanField(label=_("Include suppliers whose order day is later"), required=False)

    def __init__(self, shop: Shop, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_currency(self, shop.currency)

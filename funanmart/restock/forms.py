from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import Product
from funanmart.restock import counting, estimate
from funanmart.shops.models import Outlet, Shop
from funanmart.ui import formats
from funanmart.ui.forms import AmountField, UnitsField, set_currency


class BudgetForm(forms.Form):
    amount = AmountField(label=_("I have this much to spend"), min_value=Decimal("0.01"))
    with_later = forms.BooleanField(label=_("Include suppliers whose order day is later"), required=False)

    def __init__(self, shop: Shop, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_currency(self, shop.currency)


class CountForm(forms.Form):
    """A count that is far from the expected stock is refused once. Sent again as `confirmed`, it stands."""

    confirmed = forms.CharField(required=False)

    def __init__(self, outlet: Outlet, product: Product, data: Any = None) -> None:
        super().__init__(data)
        self.outlet, self.product, self.doubt = outlet, product, ""
        self.fields["quantity"] = UnitsField(product.units.size_of, label=_("Count"))

    def clean(self) -> None:
        if not self.errors:
            self.ask_if_far()

    def ask_if_far(self) -> None:
        count, typed = self.cleaned_data["quantity"], self.data["quantity"].strip()
        [expected] = estimate.on_hand(self.outlet, [self.product.pk])
        if counting.is_far(count, expected) and self.cleaned_data["confirmed"] != typed:
            self.doubt = typed
            numbers = {"count": formats.number(count, 3), "expected": formats.units(expected)}
            self.add_error("quantity", _("About %(expected)s were expected. Is %(count)s right?") % numbers)

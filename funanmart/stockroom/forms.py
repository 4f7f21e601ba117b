from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import Product, Unit
from funanmart.restock.forms import CountForm
from funanmart.shops.models import Outlet
from funanmart.stock.models import BY_HAND, MovementKind
from funanmart.ui.forms import PastDayField


class MovementForm(CountForm):
    """One box, and a button for each kind of movement."""

    kind = forms.ChoiceField(
        choices=[(kind.value, kind.label) for kind in BY_HAND],
        error_messages={"required": _("Now choose what happened.")},
    )

    def __init__(self, outlet: Outlet, product: Product, data: Any = None) -> None:
        super().__init__(outlet, product, data)
        today, box = product.shop.today(), self.fields["quantity"]
        self.fields["day"] = PastDayField(today, label=_("When"), initial=today)
        box.label = _("How many")
        if product.unit != Unit.WEIGHT:
            box.widget.attrs["inputmode"] = "tel"  # the only keypad with * and +

    def clean(self) -> None:
        data = self.cleaned_data
        if (
            not self.errors
            and data["kind"] == MovementKind.COUNT
            and data["day"] == self.product.shop.today()
        ):
            self.ask_if_far()

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import Product
from funanmart.restock import counting, estimate
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet, Shop
from funanmart.stock import movements
from funanmart.stock.models import Movement
from funanmart.ui import formats
from funanmart.ui.forms import AmountField, UnitsField, set_currency
from funanmart.wording import Message, UserError


class BudgetForm(forms.Form):
    amount = AmountField(label=_("I have this much to spend"), min_value=Decimal("0.01"))
    with_later = forms.BooleanField(label=_("Include suppliers whose order day is later"), required=False)

    def __init__(self, shop: Shop, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_currency(self, shop.currency)


class CountForm(forms.Form):
    """A count that is far from the expected stock is refused once. Sent again as `confirmed`, it stands.

    A number that begins with "+" is added to the day's count, as for the goods in the back room.
    """

    confirmed = forms.CharField(required=False)

    def __init__(self, outlet: Outlet, product: Product, data: Any = None) -> None:
        self.typed = data.get("quantity", "").strip() if data else ""
        self.is_addition = self.typed.startswith("+")
        if self.is_addition:
            data = data.copy()
            data["quantity"] = self.typed.removeprefix("+")
        super().__init__(data)
        self.outlet = outlet
        self.product = product
        self.doubt = ""  # to send back as `confirmed`
        self.fields["quantity"] = UnitsField(product.units.size_of, label=_("Count"))

    def clean(self) -> None:
        if not self.errors:
            self.check_count(self.product.shop.today())

    def check_count(self, day: date) -> None:
        count = self.cleaned_data["quantity"]
        if self.is_addition:
            if movements.count_to_add_to(self.outlet, self.product, day) is None:
                self.add_error("quantity", formats.say(Message(movements.NOTHING_TO_ADD_TO)))
        elif day == self.product.shop.today():
            [expected] = estimate.on_hand(self.outlet, [self.product.pk])
            if counting.is_far(count, expected):
                numbers = {"count": formats.number(count, 3), "expected": formats.units(expected)}
                self.ask_once(_("About %(expected)s were expected. Is %(count)s right?") % numbers)

    def ask_once(self, question: str, about: str = "") -> None:
        """An answer holds for the typed number, and for what the question is `about`."""
        doubt = f"{about}{self.typed}"
        if self.cleaned_data["confirmed"] != doubt:
            self.doubt = doubt
            self.add_error("quantity", question)

    def save_count(
        self, actor: Actor, day: date | None = None, expires_on: date | None = None
    ) -> Movement | None:
        """None if it was refused after all. The form then has the error."""
        quantity = self.cleaned_data["quantity"]
        day = day or self.product.shop.today()
        try:
            if self.is_addition:
                return movements.add_to_count(self.outlet, self.product, quantity, day, actor, expires_on)
            return counting.record(self.outlet, {self.product.pk: quantity}, day, actor, expires_on)[0]
        except UserError as error:
            self.add_error("quantity", formats.say(error.message))
            return None

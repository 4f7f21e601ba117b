from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import Product, Unit
from funanmart.purchasing import bills, delivery_checks, open_orders, returns
from funanmart.purchasing.deliveries import Goods
from funanmart.restock import estimate
from funanmart.restock.forms import CountForm
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet
from funanmart.stock import movements
from funanmart.stock.models import BY_HAND, Movement, MovementKind
from funanmart.ui import formats
from funanmart.ui.forms import DayInput, PastDayField
from funanmart.wording import UserError

ADD_TO_COUNT = "add"


class MovementForm(CountForm):
    """One box, and a button for each kind of movement."""

    kind = forms.ChoiceField(
        choices=[*((kind.value, kind.label) for kind in BY_HAND), (ADD_TO_COUNT, ADD_TO_COUNT)],
        error_messages={"required": _("Now choose what happened.")},
    )
    expires_on = forms.DateField(label=_("Expiry date"), widget=DayInput, required=False)
    is_not_ordered = forms.BooleanField(label=_("These goods are not from that order"), required=False)

    def __init__(self, outlet: Outlet, product: Product, data: Any = None) -> None:
        super().__init__(outlet, product, data)
        today, box = product.shop.today(), self.fields["quantity"]
        self.fields["day"] = PastDayField(today, label=_("When"), initial=today)
        suppliers = returns.suppliers_of(outlet, product)
        if len(suppliers) > 1:
            self.fields["supplier"] = forms.ModelChoiceField(
                suppliers,
                label=_("A return goes to"),
                empty_label=_("Whoever delivered it last"),
                required=False,
            )
        box.label = _("How many")
        if product.unit != Unit.WEIGHT:
            box.widget.attrs["inputmode"] = "tel"  # the only keypad with * and +

    def clean(self) -> None:
        if self.errors:
            return
        data = self.cleaned_data
        if data["kind"] == ADD_TO_COUNT:
            data["kind"] = MovementKind.COUNT
            self.is_addition = True
        if data["kind"] == MovementKind.COUNT:
            self.check_count(data["day"])
        elif data["kind"] == MovementKind.RECEIVED:
            if doubt := delivery_checks.already_from_a_file(self.outlet, data["day"], [self._goods()]):
                self.ask_once(formats.say(doubt), about=data["kind"])
        else:
            self._check_goods_out(data["quantity"])

    def save(self, actor: Actor) -> Movement | None:
        """None if it was refused after all. The form then has the error."""
        data = self.cleaned_data
        kind, quantity, day = data["kind"], data["quantity"], data["day"]
        if kind == MovementKind.COUNT:
            return self.save_count(actor, day, data["expires_on"])
        try:
            if kind == MovementKind.RECEIVED:
                return open_orders.goods_in(
                    self.outlet, self._goods(), day, actor, not data["is_not_ordered"]
                )
            if kind == MovementKind.RETURNED:
                return bills.send_back(self.outlet, self.product, quantity, day, actor, data.get("supplier"))
            return movements.record(self.outlet, kind, {self.product.pk: quantity}, day, actor)[0]
        except UserError as error:
            self.add_error("quantity", formats.say(error.message))
            return None

    def _goods(self) -> Goods:
        return Goods(self.product, self.cleaned_data["quantity"], expires_on=self.cleaned_data["expires_on"])

    def _check_goods_out(self, quantity: float) -> None:
        [in_stock] = estimate.on_hand(self.outlet, [self.product.pk])
        if quantity > in_stock:
            numbers = {"count": formats.number(quantity, 3), "stock": formats.units(in_stock)}
            question = _("Only about %(stock)s are in stock. Is %(count)s right?") % numbers
            self.ask_once(question, about=self.cleaned_data["kind"])

"""One product's boxes on the page for goods that arrive. They are in the packs that it is bought in."""

import math
from datetime import date
from decimal import Decimal

from django import forms
from django.utils.translation import gettext as _

from funanmart.purchasing import offers
from funanmart.purchasing.costs import Evidence
from funanmart.purchasing.deliveries import Goods
from funanmart.purchasing.models import OrderLine
from funanmart.stock.balance import DECIMALS
from funanmart.ui import formats
from funanmart.ui.forms import AmountField, DayInput, UnitsField

# A delivery in part is common, so too little has to be much further off than too much.
FAR_ABOVE, FAR_BELOW = 2, 1 / 5


class DeliveryRow:
    """Adds its fields to the form. `line` is unsaved for a product that was not ordered."""

    def __init__(self, form: forms.Form, line: OrderLine, currency: str) -> None:
        self.form = form
        self.line = line
        self.name = f"line-{line.pk}" if line.pk else f"new-{line.product_id}"
        self.pack = line.pack_size or 1
        self.is_doubted = False
        self.shown_cost = _cost_of_a_pack(line.unit_cost, self.pack, currency)

        self.expected_packs = line.outstanding
        self.expected_loose = 0.0
        if self.has_packs:
            self.expected_packs = math.floor(round(line.outstanding / self.pack, 6))
            self.expected_loose = round(line.outstanding - self.expected_packs * self.pack, DECIMALS)
        self.quantity = self._quantity_box("", _("Arrived"), self.pack, self.expected_packs)
        self.free = self._quantity_box("-free", _("Free on top"), self.pack)
        self.loose = self.free_loose = None
        if self.has_packs:
            self.loose = self._quantity_box("-loose", _("Loose"), 1, self.expected_loose)
            self.free_loose = self._quantity_box("-free-loose", _("Free and loose"), 1)
        cost = AmountField(required=False, initial=self.shown_cost)
        cost.use_currency(currency)
        self.cost = self._box("-cost", _("Cost"), cost)
        self.expires_on = self._box(
            "-expires", _("Expiry date"), forms.DateField(required=False, widget=DayInput)
        )

    @property
    def has_packs(self) -> bool:
        return self.pack != 1

    @property
    def errors(self) -> list[str]:
        boxes = (self.quantity, self.loose, self.cost, self.free, self.free_loose, self.expires_on)
        return [str(error) for box in boxes if box is not None for error in box.errors]

    @property
    def has_extras(self) -> bool:
        """Whether something is typed in the boxes that are folded away."""
        return any(box is not None and box.data for box in (self.free, self.free_loose, self.expires_on))

    def goods(self) -> Goods:
        """Once the form is valid."""
        free = self._units(self.free) + self._units(self.free_loose)
        quantity = self._units(self.quantity) + self._units(self.loose) + free
        expires_on: date | None = self.form.cleaned_data[self.expires_on.name]
        typed = self.form.cleaned_data[self.cost.name]
        if typed is None or typed == self.shown_cost:
            return Goods(
                self.line.product, quantity, free, self.line.unit_cost, expires_on, Evidence.AS_ORDERED
            )
        return Goods(self.line.product, quantity, free, offers.cost_per_part(typed, self.pack), expires_on)

    def is_far_off(self) -> bool:
        goods, line = self.goods(), self.line
        ratios = []
        if goods.quantity and line.outstanding:
            ratios.append(goods.quantity / line.outstanding)
        if goods.quantity and goods.unit_cost and line.unit_cost:
            ratios.append(float(goods.unit_cost / line.unit_cost))
        return any(not FAR_BELOW < ratio < FAR_ABOVE for ratio in ratios)

    def _units(self, box: forms.BoundField | None) -> float:
        return 0.0 if box is None else self.form.cleaned_data[box.name] or 0.0

    def _quantity_box(self, suffix: str, label: str, pack: float, initial: float = 0) -> forms.BoundField:
        field = UnitsField(self.line.product.units.size_of, pack, required=False, initial=initial or None)
        return self._box(suffix, label, field)

    def _box(self, suffix: str, label: str, field: forms.Field) -> forms.BoundField:
        field.widget.attrs["aria-label"] = f"{label}: {self.line.product.name}"
        self.form.fields[self.name + suffix] = field
        return self.form[self.name + suffix]


def _cost_of_a_pack(unit_cost: Decimal | None, pack: float, currency: str) -> Decimal | None:
    """100,000 for 24 is stored as 4,166.667 each, and is shown as 100,000 again."""
    if unit_cost is None:
        return None
    exact = round(unit_cost * Decimal(str(pack)), 3)
    rounded = round(exact, formats.money_decimals(currency))
    return rounded if offers.cost_per_part(rounded, pack) == unit_cost else exact

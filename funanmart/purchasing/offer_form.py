"""The form for what one supplier asks for a product."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import Product
from funanmart.purchasing import offers
from funanmart.purchasing.models import MAX_LEAD_DAYS, OfferFields
from funanmart.shops.stale import EditForm
from funanmart.ui.forms import AmountField, UnitsField, set_currency

EMPTY_STEPS = 2


class OfferForm(EditForm, forms.Form):
    def __init__(self, product: Product, stored: OfferFields | None, data: Any = None) -> None:
        initial = {name: getattr(stored, name) for name in offers.OFFER_FIELDS} if stored else {}
        super().__init__(data, initial=initial)
        size_of = product.units.size_of
        self.fields |= {
            "unit_cost": AmountField(label=_("Cost of one unit"), required=False),
            "pack_size": UnitsField(size_of, label=_("Units in a pack"), min_value=0.001, required=False),
            "minimum_quantity": UnitsField(size_of, label=_("Fewest units in an order"), required=False),
            "lead_days": forms.IntegerField(
                label=_("Days from order to delivery"),
                help_text=_("Only if it differs from the supplier's other goods."),
                min_value=0,
                max_value=MAX_LEAD_DAYS,
                required=False,
            ),
        }
        self.term_boxes = list(self)
        self.step_rows = []
        steps = [*(initial.get("price_steps") or []), *[(None, None)] * EMPTY_STEPS][: offers.MAX_STEPS]
        for row, (least, cost) in enumerate(steps):
            self.fields[f"from_{row}"] = UnitsField(
                size_of, label=_("From this many"), min_value=0.001, initial=least, required=False
            )
            self.fields[f"cost_{row}"] = AmountField(label=_("Each costs"), initial=cost, required=False)
            self.step_rows.append((self[f"from_{row}"], self[f"cost_{row}"]))
        set_currency(self, product.shop.currency)

    def clean(self) -> None:
        for least, cost in self.step_rows:
            given = [self.cleaned_data.get(box.name) is not None for box in (least, cost)]
            if any(given) and not all(given) and not (least.errors or cost.errors):
                self.add_error(cost.name if given[0] else least.name, _("Fill in both boxes, or neither."))

    def changed_terms(self) -> dict[str, Any]:
        changes = self.changes()
        changed = {box.name: changes[box.name] for box in self.term_boxes if box.name in changes}
        if len(changed) < len(changes):
            typed = [
                (self.cleaned_data[least.name], self.cleaned_data[cost.name])
                for least, cost in self.step_rows
            ]
            changed["price_steps"] = offers.as_steps(step for step in typed if step[0] is not None)
        return changed

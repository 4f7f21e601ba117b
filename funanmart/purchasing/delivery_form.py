"""The form for goods that arrive: for an order, or as a purchase without one."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.fields import ProductField
from funanmart.catalog.forms import IdsField
from funanmart.catalog.models import Product
from funanmart.purchasing import drafts, terms
from funanmart.purchasing.models import Order, OrderLine
from funanmart.ui.forms import AmountField, PastDayField, UnitsField

# A delivery in part is common, so too little has to be much further off than too much.
FAR_ABOVE, FAR_BELOW = 2, 1 / 5
MOST_ADDED = 100


@dataclass
class Row:
    line: OrderLine  # unsaved for a product that was not ordered
    quantity: forms.BoundField  # typed in the line's packs
    cost: forms.BoundField  # of one pack
    is_doubted: bool = False

    @property
    def pack(self) -> float:
        return self.line.pack_size or 1

    @property
    def expected_packs(self) -> float:
        return self.line.outstanding / self.pack


class DeliveryForm(forms.Form):
    """Nothing is stored until it is saved, so the products that are added travel with the form.

    `order` is unsaved for a purchase.
    """

    was_counted = forms.BooleanField(label=_("It was on the shelf when I counted that day"), required=False)
    added = IdsField(required=False)
    confirmed = forms.CharField(required=False)  # the doubts that have been shown

    def __init__(self, order: Order, lines: Sequence[OrderLine], data: QueryDict | None = None) -> None:
        super().__init__(data and data.copy())
        self.order, self.rows, shop = order, list[Row](), order.shop
        # An order is sometimes marked as sent only after its goods have come, so any past day will do.
        self.fields["day"] = PastDayField(
            shop.today(),
            label=_("Arrived on"),
            initial=shop.today(),
            help_text=_("A count on a later day is taken to include these goods."),
        )
        self.fields["supplier"] = forms.ModelChoiceField(
            shop.suppliers.all(), label=_("Supplier"), empty_label=_("No supplier"), required=False
        )
        self.fields["find"] = ProductField(shop, label=_("Add a product"), required=False)
        for line in lines:
            self._add_row(line)
        for product in self._added_so_far():
            self._add_row(drafts.new_line(order, product))

    def _added_so_far(self) -> list[Product]:
        try:
            ids = self.fields["added"].clean(self["added"].data)[:MOST_ADDED]
        except forms.ValidationError:  # it shows again when the form is checked
            return []
        products = self.order.shop.products.in_bulk(ids)
        return [products[pk] for pk in dict.fromkeys(ids) if pk in products and not self._row_of(pk)]

    def _row_of(self, product_id: int) -> Row | None:
        return next((row for row in self.rows if row.line.product_id == product_id), None)

    def _add_row(self, line: OrderLine) -> Row:
        name, pack = f"line-{line.pk}" if line.pk else f"new-{line.product_id}", line.pack_size or 1
        packs = line.outstanding / pack
        # What is left of a pack that came in part is shown in base units, as in "2x40+5".
        rest = round(line.outstanding - int(packs) * pack, 3)
        shown = packs if not rest or pack == 1 else f"{int(packs)}x{pack:g}+{rest:g}"
        quantity = UnitsField(line.product.units.size_of, pack, required=False, initial=shown or None)
        quantity.widget.attrs |= {"class": "cell", "aria-label": line.product.name}
        cost = AmountField(required=False, initial=line.unit_cost and line.unit_cost * Decimal(str(pack)))
        cost.widget.attrs |= {"class": "cell", "aria-label": f"{_('Cost')}: {line.product.name}"}
        self.fields[name], self.fields[f"{name}-cost"] = quantity, cost
        cost.use_currency(self.order.shop.currency)
        self.rows.append(Row(line, self[name], self[f"{name}-cost"]))
        return self.rows[-1]

    def take_found_product(self) -> Row | None:
        """After `is_valid`: the row of the product that was typed in the search box, which is emptied."""
        product = self.cleaned_data.get("find")
        if product is None:
            return None
        data: Any = self.data
        data["find"] = ""
        row = self._row_of(product.pk)
        if row is None:
            row = self._add_row(drafts.new_line(self.order, product))
            data[row.cost.name] = row.cost.field.prepare_value(row.cost.initial) or ""
        row.quantity.field.widget.attrs["autofocus"] = True
        return row

    def new_doubts(self) -> str:
        """Marks the rows that are far off. If any are new, gives a text to send back as `confirmed`."""
        doubts = []
        for row in self.rows:
            quantity, cost, line = self.cleaned_data[row.quantity.name], self._new_cost(row), row.line
            ratios = [quantity / line.outstanding] if quantity and line.outstanding else []
            ratios += [float(cost / line.unit_cost)] if quantity and cost and line.unit_cost else []
            if any(not FAR_BELOW < ratio < FAR_ABOVE for ratio in ratios):
                row.is_doubted = True
                doubts.append(f"{line.product_id}:{quantity}:{cost}")
        return "" if set(doubts) <= set(self.cleaned_data["confirmed"].split()) else " ".join(doubts)

    def arrived(self) -> dict[int, float]:
        """By line id."""
        return {row.line.pk: self._quantity(row) for row in self.rows if row.line.pk}

    def unordered(self) -> dict[Product, float]:
        return {row.line.product: self._quantity(row) for row in self.rows if not row.line.pk}

    def costs(self) -> dict[int, Decimal]:
        return {row.line.product_id: cost for row in self.rows if (cost := self._new_cost(row)) is not None}

    def _quantity(self, row: Row) -> float:
        return self.cleaned_data[row.quantity.name] or 0.0

    def _new_cost(self, row: Row) -> Decimal | None:
        """Per base unit. None if it is as it was."""
        typed = self.cleaned_data[row.cost.name]
        cost = typed and terms.as_stored(typed / Decimal(str(row.pack)))
        return cost if cost and cost != row.line.unit_cost else None

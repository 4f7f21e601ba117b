"""The form for goods that arrive: for an order, or as a purchase without one."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.fields import ProductField
from funanmart.catalog.forms import IdsField
from funanmart.catalog.models import Product
from funanmart.purchasing import delivery_checks, drafts
from funanmart.purchasing.deliveries import Goods, Paperwork
from funanmart.purchasing.delivery_rows import DeliveryRow
from funanmart.purchasing.models import MAX_INVOICE_NUMBER_LENGTH, Order, OrderLine
from funanmart.shops.stale import fingerprint
from funanmart.ui import formats
from funanmart.ui.forms import AmountField, PastDayField, set_currency

MOST_ADDED = 100
FAR_OFF = _("The marked numbers are far from what was expected.")


class DeliveryForm(forms.Form):
    """Nothing is stored until it is saved, so the products that are added travel with the form.

    `order` is unsaved for a purchase.
    """

    was_counted = forms.BooleanField(label=_("It was on the shelf when I counted that day"), required=False)
    invoice_number = forms.CharField(
        label=_("Invoice number"), max_length=MAX_INVOICE_NUMBER_LENGTH, required=False
    )
    discount = AmountField(label=_("Discount on the whole invoice"), required=False)
    invoice_total = AmountField(
        label=_("The invoice's total"), help_text=_("It checks the lines."), required=False
    )
    added = IdsField(required=False)
    confirmed = forms.CharField(required=False)  # the doubts that have been shown

    def __init__(self, order: Order, lines: Sequence[OrderLine], data: QueryDict | None = None) -> None:
        super().__init__(data and data.copy())
        self.order = order
        self.rows: list[DeliveryRow] = []
        self.doubts: list[str] = []
        self.doubt_keys = ""  # to send back as `confirmed`
        shop = order.shop
        set_currency(self, shop.currency)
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

    @property
    def has_paperwork(self) -> bool:
        return any(self[name].data for name in ("invoice_number", "discount", "invoice_total"))

    def _added_so_far(self) -> list[Product]:
        try:
            ids = self.fields["added"].clean(self["added"].data)[:MOST_ADDED]
        except forms.ValidationError:  # it shows again when the form is checked
            return []
        products = self.order.shop.products.in_bulk(ids)
        return [products[pk] for pk in dict.fromkeys(ids) if pk in products and not self._row_of(pk)]

    def _row_of(self, product_id: int) -> DeliveryRow | None:
        return next((row for row in self.rows if row.line.product_id == product_id), None)

    def _add_row(self, line: OrderLine) -> DeliveryRow:
        self.rows.append(DeliveryRow(self, line, self.order.shop.currency))
        return self.rows[-1]

    def take_found_product(self) -> DeliveryRow | None:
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

    def has_new_doubts(self) -> bool:
        """Finds what may be a slip, and marks its rows. Each doubt stops the form once."""
        keys = []
        for row in self.rows:
            row.is_doubted = row.is_far_off()
            if row.is_doubted:
                keys.append(fingerprint((row.line.product_id, row.goods().quantity, row.goods().unit_cost)))
        self.doubts = [str(FAR_OFF)] if keys else []
        if not self.order.pk:
            self.order.supplier = self.cleaned_data["supplier"]
        for doubt in delivery_checks.doubts(
            self.order, self.cleaned_data["day"], self.goods(), self.paperwork()
        ):
            self.doubts.append(formats.say(doubt))
            keys.append(fingerprint(str(doubt)))
        self.doubt_keys = " ".join(keys)
        return not set(keys) <= set(self.cleaned_data["confirmed"].split())

    def goods(self) -> list[Goods]:
        return [goods for row in self.rows if (goods := row.goods()).quantity > 0]

    def paperwork(self) -> Paperwork:
        data = self.cleaned_data
        return Paperwork(data["invoice_number"], data["discount"], data["invoice_total"])

from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.fields import ProductField
from funanmart.catalog.models import Product
from funanmart.purchasing import drafts, merging, terms
from funanmart.purchasing.models import Order, OrderLine, OrderSettings, ProductTerms, Supplier
from funanmart.reading.values.units import MAX_UNIT_LENGTH
from funanmart.shops.access import Actor
from funanmart.shops.models import Shop
from funanmart.shops.stale import EditForm
from funanmart.ui import formats
from funanmart.ui.forms import (
    AmountField,
    DayInput,
    QuantityField,
    UnitsField,
    set_currency,
)


class SettingsForm(EditForm, forms.ModelForm):
    class Meta:
        model = OrderSettings
        fields = [
            "lead_days",
            "days_between_orders",
            "service_percent",
            "margin_percent",
            "counts_after_closing",
        ]
        help_texts = {
            "lead_days": _("For products whose supplier has no figure of its own."),
            "days_between_orders": _("For suppliers who take orders on any day."),
            "service_percent": _(
                "A higher chance keeps more stock. Products with a good margin get a little more, "
                "and thin ones less. The Accuracy page shows how much of your demand this serves."
            ),
            "margin_percent": _("It stands in where a cost or a price is missing."),
            "counts_after_closing": _(
                "Then that day's sales are not taken off a count. Otherwise they are, unless they had "
                "been uploaded before you counted."
            ),
        }


class SupplierForm(EditForm, forms.ModelForm):
    order_weekdays = forms.TypedMultipleChoiceField(
        label=_("Takes orders on"),
        choices=WEEKDAYS.items(),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Tick none if any day will do."),
    )

    class Meta:
        model = Supplier
        fields = ["name", "phone", "lead_days", "order_weekdays", "minimum_order", "credit_days", "pack_name"]
        field_classes = {"minimum_order": AmountField}
        widgets = {"phone": forms.TelInput}
        help_texts = {
            "lead_days": _("Leave it empty for the shop's default."),
            "credit_days": _("Leave it empty if you pay on delivery."),
            "pack_name": _("Such as box or sack. It is used in your orders."),
        }

    def __init__(self, data: Any, instance: Supplier) -> None:
        super().__init__(data, instance=instance)
        set_currency(self, instance.shop.currency)
        coming = [days for days in instance.closures if days[1] >= instance.shop.today()]
        self.term_boxes, self.closure_rows = list(self), []
        for row, (first, last) in enumerate([*coming, (None, None)]):
            for name, label, day in (
                ("from", _("Closed from"), first),
                ("until", _("Up to and including"), last),
            ):
                self.fields[f"closed_{name}_{row}"] = forms.DateField(
                    label=label, widget=DayInput, required=False, initial=day
                )
            self.closure_rows.append((self[f"closed_from_{row}"], self[f"closed_until_{row}"]))

    def clean(self) -> None:
        """Emptying both days removes a closure, and one day alone is a closure of that day."""
        super().clean()
        if not self._closures_changed():
            return
        typed = [[self.cleaned_data.get(box.name) for box in row] for row in self.closure_rows]
        self.instance.closed_days = [
            [str(first or last), str(last or first)] for first, last in typed if first or last
        ]

    def changed_fields(self) -> list[str]:
        """Of the supplier."""
        changed = [name for name in self.changed_data if name in self.Meta.fields]
        return [*changed, "closed_days"] if self._closures_changed() else changed

    def _closures_changed(self) -> bool:
        return any(box.name in self.changed_data for row in self.closure_rows for box in row)


class BaseTermsForm(forms.ModelForm):
    class Meta:
        model = ProductTerms
        fields = terms.ALL_FIELDS
        field_classes = {
            "pack_size": UnitsField,
            "minimum_quantity": UnitsField,
            "keep_at_least": UnitsField,
            "never_above": UnitsField,
            "unit_cost": AmountField,
            "price": AmountField,
        }
        labels = {"supplier": _("Supplier")}
        help_texts = {"lead_days": _("Only if it differs from the supplier's other goods.")}
        widgets = {"returnable": forms.Select(choices=[(None, "–"), (True, _("Yes")), (False, _("No"))])}

    def __init__(self, shop: Shop, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_currency(self, shop.currency)
        supplier = self.fields["supplier"]
        assert isinstance(supplier, forms.ModelChoiceField)
        supplier.queryset, supplier.empty_label = shop.suppliers.all(), _("No supplier")


class TermsForm(EditForm, BaseTermsForm):
    def show_as_defaults(self, shared: ProductTerms | None) -> None:
        """For one outlet's terms, where an empty field keeps the one for all outlets."""
        for name, field in self.fields.items():
            value = getattr(shared, name, None)
            if isinstance(field, forms.ModelChoiceField):
                field.empty_label = _("As for all outlets") + (f": {value}" if value else "")
            elif value is not None:
                field.widget.attrs["placeholder"] = formats.editable(float(value))


class BulkTermsForm(BaseTermsForm):
    """An empty field leaves that term as it is."""

    emptied = forms.MultipleChoiceField(
        label=_("Or remove"), required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, shop: Shop, data: Any = None) -> None:
        super().__init__(shop, data)
        supplier, emptied = self.fields["supplier"], self.fields["emptied"]
        assert isinstance(supplier, forms.ModelChoiceField)
        assert isinstance(emptied, forms.ChoiceField)
        supplier.empty_label = _("Leave as it is")
        emptied.choices = [(name, self.fields[name].label) for name in terms.ALL_FIELDS]

    def changes(self) -> dict[str, Any]:
        given = {
            name: self.cleaned_data[name] for name in terms.ALL_FIELDS if self.cleaned_data[name] is not None
        }
        return dict.fromkeys(self.cleaned_data["emptied"]) | given


class LineForm(forms.Form):
    """Typed in packs where the product has them. Cleans to base units."""

    def __init__(self, line: OrderLine | None, data: Any = None) -> None:
        super().__init__(data)
        self.box = UnitsField(label=_("How many"), help_text=_("In packs, if it has a pack size."))
        self.fields["quantity"] = self.box
        if line:
            self.box.size_of, self.box.pack = line.product.units.size_of, line.pack_size or 1

    def clean_quantity(self) -> float:
        quantity = self.cleaned_data["quantity"]
        if self.box.pack != 1 and abs(quantity - round(quantity / self.box.pack) * self.box.pack) > 0.001:
            raise forms.ValidationError(_("Order whole packs."))
        return quantity


class NewLineForm(LineForm):
    def __init__(self, order: Order, data: Any = None) -> None:
        super().__init__(None, data)
        self.order = order
        self.fields = {"product": ProductField(order.shop, label=_("Product")), **self.fields}

    def clean_product(self) -> Any:
        product = self.cleaned_data["product"]
        self.box.size_of, self.box.pack = (
            product.units.size_of,
            drafts.new_line(self.order, product).pack_size or 1,
        )
        return product


class SupplierChoiceForm(forms.Form):
    def __init__(self, order: Order, data: Any = None) -> None:
        super().__init__(data)
        others = order.shop.suppliers.exclude(pk=order.supplier_id or 0)
        self.fields["supplier"] = forms.ModelChoiceField(
            others, label=_("Buy it this time from"), widget=forms.RadioSelect
        )


class TransferForm(forms.Form):
    """One of the two must be an outlet that the user works at."""

    def __init__(self, shop: Shop, actor: Actor, data: Any = None) -> None:
        super().__init__(data)
        self.actor = actor
        self.fields["from_outlet"] = forms.ModelChoiceField(shop.outlets.all(), label=_("From"))
        self.fields["to_outlet"] = forms.ModelChoiceField(shop.outlets.filter(is_closed=False), label=_("To"))

    def clean(self) -> None:
        ends = set(self.cleaned_data.values())
        if not self.errors and len(ends) == 1:
            self.add_error("to_outlet", _(drafts.SAME_OUTLET))
        elif not self.errors and not any(self.actor.works_at(outlet.pk) for outlet in ends):
            self.add_error("to_outlet", _("You work at neither of these outlets."))


class PackNameForm(forms.Form):
    pack_name = forms.CharField(label=_("Their word for a pack"), max_length=MAX_UNIT_LENGTH)


class NoteForm(forms.ModelForm):
    class Meta:
        model = Order
        fields = ["note"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.from_outlet_id:
            self.fields["note"].label = _("Note")


class DueForm(forms.Form):
    due_on = forms.DateField(label=_("Expected on"), widget=DayInput)


class MergeProductForm(forms.Form):
    factor = QuantityField(
        label=_("One of this product is how many of that one?"),
        initial=1,
        min_value=merging.SMALLEST_FACTOR,
        max_value=merging.LARGEST_FACTOR,
        help_text=_("1 if only the code differs. 24 if this is a carton of 24 and that is a single piece."),
    )
    counted_apart = forms.BooleanField(
        label=_("The two were counted separately: add up their stock"),
        required=False,
        help_text=_("Otherwise the newer count stands for both. Cartons and pieces always add up."),
    )

    def __init__(self, shop: Shop, product: Product, data: Any) -> None:
        super().__init__(data)
        self.fields["target"] = ProductField(shop, other_than=product, label=_("The product to keep"))
        self.order_fields(["target"])
        if not product.movements.filter(is_last_count=True).exists():
            del self.fields["counted_apart"]

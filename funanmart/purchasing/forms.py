from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.fields import ProductField
from funanmart.catalog.models import Product
from funanmart.purchasing import merging, terms
from funanmart.purchasing.models import Order, OrderLine, OrderSettings, ProductTerms, Supplier
from funanmart.shops.models import Shop
from funanmart.ui.forms import (
    AmountField,
    DayInput,
    PastDayField,
    QuantityField,
    UnitsField,
    set_currency,
)


class SettingsForm(forms.ModelForm):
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
            "service_percent": _("A higher chance keeps more stock. A product can have its own."),
            "margin_percent": _("A budget uses it to guess a missing cost or price."),
            "counts_after_closing": _(
                "Then that day's sales are not taken off a count. Otherwise they are, unless they had "
                "been uploaded before you counted."
            ),
        }


class SupplierForm(forms.ModelForm):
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
        fields = ["name", "phone", "lead_days", "order_weekdays", "minimum_order"]
        field_classes = {"minimum_order": AmountField}
        widgets = {"phone": forms.TelInput}
        help_texts = {"lead_days": _("Leave it empty for the shop's default.")}

    def __init__(self, data: Any, instance: Supplier) -> None:
        super().__init__(data, instance=instance)
        set_currency(self, instance.shop.currency)


class TermsForm(forms.ModelForm):
    class Meta:
        model = ProductTerms
        fields = terms.FIELDS
        field_classes = {
            "pack_size": UnitsField,
            "minimum_quantity": UnitsField,
            "unit_cost": AmountField,
            "price": AmountField,
        }
        labels = {"supplier": _("Supplier")}

    def __init__(self, shop: Shop, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_currency(self, shop.currency)
        for name in terms.FIELDS:  # a sheet checks its cells with these fields alone
            self.fields[name].validators += ProductTerms._meta.get_field(name).validators  # type: ignore[union-attr]
        supplier = self.fields["supplier"]
        assert isinstance(supplier, forms.ModelChoiceField)
        supplier.queryset, supplier.empty_label = shop.suppliers.all(), _("No supplier")


class BulkTermsForm(TermsForm):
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
        emptied.choices = [(name, self.fields[name].label) for name in terms.FIELDS]

    def changes(self) -> dict[str, Any]:
        given = {
            name: self.cleaned_data[name] for name in terms.FIELDS if self.cleaned_data[name] is not None
        }
        return dict.fromkeys(self.cleaned_data["emptied"]) | given


class LineForm(forms.Form):
    """Typed in packs where the product has them. Cleans to units."""

    quantity = UnitsField(label=_("How many"), help_text=_("In packs, if it has a pack size."))

    def __init__(self, pack_size: float | None, data: Any = None) -> None:
        super().__init__(data)
        self.pack_size = pack_size

    def clean_quantity(self) -> float:
        typed = self.cleaned_data["quantity"]
        if self.pack_size and not typed.is_integer():
            raise forms.ValidationError(_("Order whole packs."))
        return typed * (self.pack_size or 1)


class NewLineForm(LineForm):
    def __init__(self, shop: Shop, data: Any = None) -> None:
        super().__init__(None, data)
        self.fields = {"product": ProductField(shop, label=_("Product")), **self.fields}

    def clean_product(self) -> Any:
        product = self.cleaned_data["product"]
        self.pack_size = (
            ProductTerms.objects.filter(product=product).values_list("pack_size", flat=True).first()
        )
        return product


class NoteForm(forms.ModelForm):
    class Meta:
        model = Order
        fields = ["note"]


class DueForm(forms.Form):
    due_on = forms.DateField(label=_("Expected on"), widget=DayInput)


class DeliveryForm(forms.Form):
    times_received = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=32_000)
    was_counted = forms.BooleanField(label=_("It was on the shelf when I counted that day"), required=False)

    def __init__(self, order: Order, lines: Sequence[OrderLine], data: Any = None) -> None:
        super().__init__(data, initial={"times_received": order.times_received})
        # An order is sometimes marked as sent only after its goods have come, so any past day will do.
        self.fields["day"] = PastDayField(
            order.shop.today(),
            label=_("Arrived on"),
            initial=order.shop.today(),
            help_text=_("A count on a later day is taken to include these goods."),
        )
        self.lines = lines
        for line in lines:
            field = UnitsField(required=False, initial=line.outstanding)
            field.widget.attrs |= {"class": "cell", "aria-label": line.product.name}
            self.fields[f"line-{line.pk}"] = field

    def rows(self) -> list[tuple[OrderLine, forms.BoundField]]:
        return [(line, self[f"line-{line.pk}"]) for line in self.lines]

    def arrived(self) -> dict[int, float]:
        return {line.pk: self.cleaned_data[f"line-{line.pk}"] or 0 for line in self.lines}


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

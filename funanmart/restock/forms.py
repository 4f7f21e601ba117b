from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.fields import ProductField
from funanmart.reading import ReadOptions
from funanmart.reading.limits import MAX_QUANTITY
from funanmart.restock import terms, whatsapp
from funanmart.restock.models import Order, OrderLine, OrderSettings, ProductTerms, Supplier
from funanmart.sales.forms import ColumnsForm, FileForm
from funanmart.shops.models import Shop
from funanmart.ui import formats
from funanmart.ui.forms import DayInput, MoneyField, QuantityField, set_currency

SMALLEST = 0.001
MAX_SHEET_MEGABYTES = 5
EARLIEST_DAY = date(2000, 1, 1)


class UnitsField(QuantityField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{**kwargs, "max_value": MAX_QUANTITY})
        self.error_messages["max_value"] = _("That is too large. Was a barcode scanned into the box?")

    def to_python(self, value: Any) -> Any:
        number = super().to_python(value)
        return None if number is None else round(number, 3)


class AmountField(MoneyField):
    """Rounded to what is stored, since a carton's price divided by its pieces has many decimals."""

    def to_python(self, value: Any) -> Any:
        amount = super().to_python(value)
        return round(amount, 3) if amount and amount.is_finite() and abs(amount) < 10**15 else amount


class PastDayField(forms.DateField):
    widget = DayInput

    def __init__(self, shop: Shop, earliest: date | None = None, **kwargs: Any) -> None:
        self.earliest, self.today = earliest or EARLIEST_DAY, shop.today()
        super().__init__(**kwargs)
        self.widget.attrs |= {"min": self.earliest.isoformat(), "max": self.today.isoformat()}

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not self.earliest <= value <= self.today:
            message = _("Choose a day from %(first)s up to today.")
            raise forms.ValidationError(message, params={"first": formats.day(self.earliest)})


class CountForm(forms.Form):
    quantity = UnitsField(label=_("Count"))


class ShortageForm(forms.Form):
    def __init__(self, shop: Shop, data: Any = None) -> None:
        super().__init__(data)
        self.fields["first_day"] = PastDayField(shop, label=_("First day"))
        self.fields["last_day"] = PastDayField(shop, label=_("Last day"), initial=shop.today())

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["last_day"] < self.cleaned_data["first_day"]:
            self.add_error("last_day", _("The last day cannot be before the first."))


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

    def clean_name(self) -> str:
        name = " ".join(self.cleaned_data["name"].split())
        others = self.instance.shop.suppliers.exclude(pk=self.instance.pk).values_list("name", flat=True)
        if name.casefold() in map(str.casefold, others):
            raise forms.ValidationError(_("There is already a supplier of that name."))
        return name

    def clean_phone(self) -> str:
        phone = self.cleaned_data["phone"]
        if phone and not whatsapp.international(phone, self.instance.shop.country):
            raise forms.ValidationError(
                _("That is not a phone number. Try it with the country's code, as in +62 812 3456 7890.")
            )
        return phone

    def clean_order_weekdays(self) -> list[int]:
        return sorted(set(self.cleaned_data["order_weekdays"]))


class TermsForm(forms.ModelForm):
    pack_size = UnitsField(label=_("Units in a pack"), required=False, min_value=SMALLEST)

    class Meta:
        model = ProductTerms
        fields = terms.FIELDS
        field_classes = {"minimum_quantity": UnitsField, "unit_cost": AmountField, "price": AmountField}
        labels = {"supplier": _("Supplier")}

    def __init__(self, shop: Shop, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_currency(self, shop.currency)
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

    def __init__(self, order: Order, data: Any = None) -> None:
        super().__init__(data, initial={"due_on": order.due_on})
        self.sent_on = order.sent_on or EARLIEST_DAY

    def clean_due_on(self) -> date:
        if not 0 <= (self.cleaned_data["due_on"] - self.sent_on).days <= 365:
            raise forms.ValidationError(_("Choose a day within a year after the order was sent."))
        return self.cleaned_data["due_on"]


class DeliveryForm(forms.Form):
    times_received = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=32_000)
    was_counted = forms.BooleanField(label=_("It was on the shelf when I counted that day"), required=False)

    def __init__(self, order: Order, lines: Sequence[OrderLine], data: Any = None) -> None:
        super().__init__(data, initial={"times_received": order.times_received})
        # An order is sometimes marked as sent only after its goods have come, so any past day will do.
        self.fields["day"] = PastDayField(
            order.shop,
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


class BudgetForm(forms.Form):
    amount = AmountField(label=_("I have this much to spend"), min_value=Decimal("0.01"))
    with_later = forms.BooleanField(label=_("Include suppliers whose order day is later"), required=False)

    def __init__(self, shop: Shop, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_currency(self, shop.currency)


class SheetForm(FileForm):
    """The reader works out how numbers and dates are written. The two choices are for when it cannot."""

    decimal_mark = ColumnsForm.base_fields["decimal_mark"]
    date_order = ColumnsForm.base_fields["date_order"]

    def clean_file(self) -> UploadedFile:
        # A sheet is read while its sender waits.
        if self.cleaned_data["file"].size > MAX_SHEET_MEGABYTES * 2**20:
            message = _("A sheet may have up to %(limit)s MB. Upload it in parts.")
            raise forms.ValidationError(message, params={"limit": MAX_SHEET_MEGABYTES})
        return self.cleaned_data["file"]

    def options(self) -> ReadOptions:
        return ReadOptions(
            date_order=self.cleaned_data["date_order"], decimal_mark=self.cleaned_data["decimal_mark"]
        )

"""Form parts that all pages share."""

import re
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _

from funanmart.reading.limits import MAX_QUANTITY
from funanmart.ui import formats

LARGEST = 10**12
EARLIEST_DAY = date(2000, 1, 1)
CURRENCY_SIGN = re.compile(r"^\s*(rp\.?|[$€£¥])", re.IGNORECASE)


class Renderer(TemplatesSetting):
    form_template_name = "ui/form.html"
    field_template_name = "ui/field.html"


def canonical_number(text: str, has_fractions: bool = True) -> str:
    """Rewrite a typed number with a decimal point and no grouping.

    A mark separates thousands only before groups of three digits, so an Indonesian "15.000" is fifteen
    thousand, while "1.5" from a phone that offers only a point is one and a half. The other language's
    way counts where it cannot mean decimals: in "1.500.000", or in money without cents.
    """
    text = "".join(text.split())
    for thousands, decimal in (".,", ",."):
        grouped = re.fullmatch(rf"-?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{decimal}\d*)?", text)
        may_be_decimal = thousands == formats.decimal_mark() and text.count(".") + text.count(",") == 1
        if grouped and not (may_be_decimal and has_fractions):
            return text.replace(thousands, "").replace(",", ".")
    return text.replace(",", ".")


class TypedNumber(forms.Field):
    """A text box, since a browser's number box reads an Indonesian "15.000" as fifteen."""

    widget = forms.TextInput
    has_fractions = True

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("min_value", 0)
        kwargs.setdefault("max_value", LARGEST)
        super().__init__(**kwargs)
        self.error_messages["invalid"] = _("Type a number, such as 12.")

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off"}

    def to_python(self, value: Any) -> Any:
        return super().to_python(
            canonical_number(value, self.has_fractions) if isinstance(value, str) else value
        )

    def prepare_value(self, value: Any) -> Any:
        return formats.editable(float(value)) if isinstance(value, int | float | Decimal) else value


class QuantityField(TypedNumber, forms.FloatField):
    pass


class MoneyField(TypedNumber, forms.DecimalField):
    """Its form calls `set_currency`."""

    def to_python(self, value: Any) -> Any:
        return super().to_python(CURRENCY_SIGN.sub("", value) if isinstance(value, str) else value)

    def prepare_value(self, value: Any) -> Any:
        text = super().prepare_value(value)
        # Three decimals would come back as thousands.
        is_stored = isinstance(value, float | Decimal)
        return f"{text}0" if is_stored and not self.has_fractions and re.search(r"\D\d{3}$", text) else text


def set_currency(form: forms.BaseForm, currency: str) -> None:
    for field in form.fields.values():
        if isinstance(field, MoneyField):
            field.has_fractions = formats.money_decimals(currency) > 0


class DayInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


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

    def __init__(self, today: date, **kwargs: Any) -> None:
        self.today = today
        super().__init__(**kwargs)
        self.widget.attrs |= {"min": EARLIEST_DAY.isoformat(), "max": self.today.isoformat()}

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not EARLIEST_DAY <= value <= self.today:
            message = _("Choose a day from %(first)s up to today.")
            raise forms.ValidationError(message, params={"first": formats.day(EARLIEST_DAY)})


class FileFormatForm(forms.Form):
    """How a file writes dates and numbers, for when the reader cannot work it out."""

    date_order = forms.ChoiceField(
        label=_("Dates are written"),
        required=False,
        choices=[
            ("", _("Detect it")),
            ("dmy", _("Day first: 31/12/2026")),
            ("mdy", _("Month first: 12/31/2026")),
            ("ymd", _("Year first: 2026/12/31")),
        ],
    )
    decimal_mark = forms.ChoiceField(
        label=_("One and a half is written"),
        required=False,
        choices=[("", _("Detect it")), ("comma", "1,5"), ("point", "1.5")],
    )

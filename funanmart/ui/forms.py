"""Form parts that all pages share."""

import math
import re
from collections.abc import Callable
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
TIMES = re.compile(r"(?<=\d)\s*[xX×*]\s*(?=\d)")
NEXT_TERM = re.compile(r"\+|(?<=[^\W\d_])\s+(?=\d)")
TERM = re.compile(r"(-?[\d.,*]+(?: \d{3})*)\s*([^\W\d_]*)")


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

    def use_currency(self, currency: str) -> None:
        self.has_fractions = formats.money_decimals(currency) > 0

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
            field.use_currency(currency)


class DayInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class UnitsField(QuantityField):
    """A quantity of goods, which may be a sum such as "2x40+5" or "2 dus 5".

    In a box for packs, plain numbers are packs of `pack` units. A sum with "x" or a unit says its own
    sizes, so its plain numbers are single units.
    """

    def __init__(
        self, size_of: Callable[[str], float | None] = lambda unit: None, pack: float = 1, **kwargs: Any
    ) -> None:
        super().__init__(**{**kwargs, "max_value": MAX_QUANTITY})
        self.size_of, self.pack = size_of, pack
        self.error_messages["max_value"] = _("That is too large. Was a barcode scanned into the box?")
        self.error_messages["invalid"] = _("Type a number, such as 12, or a sum, such as 2x40+5.")

    def to_python(self, value: Any) -> Any:
        if not isinstance(value, str) or not value.strip():
            number = super().to_python(None if isinstance(value, str) else value)
            return None if number is None else round(number * self.pack, 3)
        terms = [TERM.fullmatch(text.strip()) for text in NEXT_TERM.split(TIMES.sub("*", value))]
        if not all(terms):
            raise forms.ValidationError(self.error_messages["invalid"])
        total, is_plain = 0.0, True
        for factors, unit in (term.groups() for term in terms if term):
            numbers = [super(UnitsField, self).to_python(factor) for factor in factors.split("*")]
            if None in numbers:
                raise forms.ValidationError(self.error_messages["invalid"])
            total += math.prod(numbers) * self._size(unit)
            is_plain = is_plain and not unit and len(numbers) == 1
        return round(total * self.pack if is_plain else total, 3)

    def _size(self, unit: str) -> float:
        size = self.size_of(unit) if unit else 1.0
        if size is None:
            raise forms.ValidationError(_("The size of “%(unit)s” is not known."), params={"unit": unit})
        return size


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

"""Form parts that all pages share."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _

from funanmart.ui import formats

LARGEST = 10**12


class Renderer(TemplatesSetting):
    form_template_name = "ui/form.html"
    field_template_name = "ui/field.html"


def canonical_number(text: str) -> str:
    """Rewrite a typed number with a decimal point and no grouping.

    The language's thousands mark counts as such only before groups of three digits, so an Indonesian
    "15.000" is fifteen thousand, while "1.5" from a phone that offers only a point is one and a half.
    """
    text = "".join(text.split())
    thousands = "." if formats.decimal_mark() == "," else ","
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{formats.decimal_mark()}\d*)?", text):
        text = text.replace(thousands, "")
    return text.replace(",", ".")


class TypedNumber(forms.Field):
    """A text box, since a browser's number box reads an Indonesian "15.000" as fifteen."""

    widget = forms.TextInput

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("min_value", 0)
        kwargs.setdefault("max_value", LARGEST)
        super().__init__(**kwargs)
        self.error_messages["invalid"] = _("Type a number, such as 12.")

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off"}

    def to_python(self, value: Any) -> Any:
        return super().to_python(canonical_number(value) if isinstance(value, str) else value)

    def prepare_value(self, value: Any) -> Any:
        return formats.editable(float(value)) if isinstance(value, int | float | Decimal) else value


class QuantityField(TypedNumber, forms.FloatField):
    pass


class MoneyField(TypedNumber, forms.DecimalField):
    pass


class DayInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")

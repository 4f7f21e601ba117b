"""Form fields that pick from a shop's catalogue."""

from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import Category, Product
from funanmart.catalog.tree import Tree
from funanmart.shops.models import Shop

SUGGESTIONS = 5


class LongSelect(forms.Select):
    """Django renders two templates for each option, which is slow with hundreds of categories."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = self.format_value(value) or []
        options = ((key, " selected" if str(key) in chosen else "", label) for key, label in self.choices)
        return format_html(
            "<select{}>{}</select>",
            flatatt({"name": name, **self.attrs, **(attrs or {})}),
            format_html_join("", '<option value="{}"{}>{}</option>', options),
        )


class CategoryField(forms.ChoiceField):
    """Cleans to a Category, or to None for the choice named `none_label`."""

    widget = LongSelect

    def __init__(self, tree: Tree, none_label: Any, **kwargs: Any) -> None:
        super().__init__(choices=[("", none_label), *tree.choices()], required=False, **kwargs)

    def clean(self, value: Any) -> Category | None:
        chosen = super().clean(value)
        return Category.objects.get(pk=chosen) if chosen else None


class ProductField(forms.CharField):
    """A typed code or name, since a list of thousands is no use on a phone. Cleans to a Product."""

    def __init__(self, shop: Shop, **kwargs: Any) -> None:
        kwargs.setdefault("help_text", _("Type its code, or words from its name."))
        super().__init__(max_length=300, **kwargs)
        self.products = Product.objects.filter(shop=shop, merged_into=None).order_by("name")

    def clean(self, value: Any) -> Product | None:
        text = super().clean(value)
        if not text:
            return None
        found = (
            self.products.filter(code=text)
            or self.products.filter(name__iexact=text)
            or self.products.matching(text)[:SUGGESTIONS]
        )
        if not found:
            raise forms.ValidationError(_("No product has that code or name."))
        if len(found) > 1:
            listed = "; ".join(f"{product.code} ({product.name})" for product in found)
            raise forms.ValidationError(
                _("Several products fit. Type the code: %(list)s"), params={"list": listed}
            )
        return found[0]

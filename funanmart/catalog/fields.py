"""Form fields that pick from a shop's catalogue."""

from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from funanmart.catalog import search
from funanmart.catalog.models import Category, Product
from funanmart.catalog.product_index import ProductIndex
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
    """A typed code, barcode or name, since a list of thousands is no use on a phone.

    Cleans to a Product that is not merged, and that is not `other_than`.
    """

    def __init__(self, shop: Shop, other_than: Product | None = None, **kwargs: Any) -> None:
        kwargs.setdefault("help_text", _("Type its code, or words from its name."))
        super().__init__(max_length=300, **kwargs)
        self.shop, self.other_than = shop, other_than

    def clean(self, value: Any) -> Product | None:
        text = super().clean(value)
        if not text:
            return None
        fitting = self._fitting(text)
        if not fitting:
            raise forms.ValidationError(_("No product has that code or name."))
        if len(fitting) > 1:
            listed = "; ".join(f"{product.code} ({product.name})" for product in fitting[:SUGGESTIONS])
            raise forms.ValidationError(
                _("Several products fit. Type the code: %(list)s"), params={"list": listed}
            )
        return fitting[0]

    def _fitting(self, text: str) -> list[Product]:
        coded = ProductIndex(self.shop).with_code(text)
        if coded and coded != self.other_than:
            return [coded.merged_into or coded]
        results = search.products(self.shop, text).filter(merged_into=None).order_by("name")
        others = [product for product in results if product != self.other_than]
        return [product for product in others if search.plain(product.name) == search.plain(text)] or others

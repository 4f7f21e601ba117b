from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import BigAutoField
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.fields import LongSelect, ProductField
from funanmart.catalog.models import Product, Status
from funanmart.catalog.tree import Tree
from funanmart.shops.models import Shop
from funanmart.ui.forms import QuantityField

NO_CATEGORY = "none"
MAX_SHEET_MEGABYTES = 5  # it is read while the browser waits


class NameField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return " ".join((super().to_python(value) or "").split())


class PlaceField(forms.ChoiceField):
    """Cleans to a category's id, or to None for `none_label`, which has to be chosen like any other."""

    widget = LongSelect

    def __init__(self, tree: Tree, none_label: Any = None, outside: int | None = None, **kwargs: Any) -> None:
        barred = set(tree.branch(outside)) if outside else set()
        choices = [
            ("", _("Choose a category")),
            *([(NO_CATEGORY, none_label)] if none_label else []),
            *(choice for choice in tree.choices() if choice[0] not in barred),
        ]
        errors = {
            "required": _("Choose a category first."),
            "invalid_choice": _("That category can no longer be chosen. Choose another."),
        }
        super().__init__(choices=choices, error_messages=errors, **kwargs)

    def clean(self, value: Any) -> int | None:
        chosen = super().clean(value)
        return None if chosen == NO_CATEGORY else int(chosen)


class AddForm(forms.Form):
    new_name = NameField(label=_("Name of the new category"), max_length=200)


class RenameForm(forms.Form):
    name = NameField(label=_("Name"), max_length=200)


class MoveForm(forms.Form):
    def __init__(self, tree: Tree, category: int, data: Any) -> None:
        super().__init__(data)
        self.fields["parent"] = PlaceField(
            tree,
            _("Nothing: make it a main category"),
            outside=category,
            label=_("Put it inside"),
            help_text=_("Its products and subcategories move with it."),
        )


class MergeCategoryForm(forms.Form):
    def __init__(self, tree: Tree, category: int, data: Any) -> None:
        super().__init__(data)
        self.fields["target"] = PlaceField(
            tree,
            outside=category,
            label=_("Merge it into"),
            help_text=_(
                "Its products and subcategories go there, and this category disappears. "
                "Calendar events for the category that you choose will apply to them too."
            ),
        )


class NameCodesForm(forms.Form):
    """One box for each category, under its id."""

    def __init__(self, tree: Tree, categories: list[int], data: Any) -> None:
        super().__init__(data)
        for pk in categories:
            self.fields[str(pk)] = NameField(label=tree.full_name(pk), max_length=200, required=False)

    def names(self) -> dict[int, str]:
        return {int(pk): name for pk, name in self.cleaned_data.items() if name}


class ProductForm(forms.Form):
    name = NameField(label=_("Name"), max_length=300)
    status = forms.ChoiceField(
        label=_("Status"),
        choices=Status,
        widget=forms.RadioSelect,
        help_text=_(
            "A discontinued product keeps its past sales but is not ordered again. "
            "An excluded one, such as a bag or a fee, is counted nowhere."
        ),
    )
    field_order = ["name", "category", "status"]

    def __init__(self, tree: Tree, product: Product, data: Any) -> None:
        category = product.category_id or NO_CATEGORY
        super().__init__(data, initial={"name": product.name, "category": category, "status": product.status})
        self.fields["category"] = PlaceField(tree, _("No category"), label=_("Category"))
        self.order_fields(self.field_order)


class MergeProductForm(forms.Form):
    factor = QuantityField(
        label=_("One of this product is how many of that one?"),
        initial=1,
        min_value=0.0001,
        max_value=100_000,
        help_text=_("1 if only the code differs. 24 if this is a carton of 24 and that is a single piece."),
    )

    def __init__(self, shop: Shop, product: Product, data: Any) -> None:
        super().__init__(data)
        target = self.fields["target"] = ProductField(shop, label=_("The product to keep"))
        target.products = target.products.exclude(pk=product.pk)
        self.order_fields(["target"])


class IdsField(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[int]:
        one = forms.IntegerField(min_value=1, max_value=BigAutoField.MAX_BIGINT)
        return [one.clean(item) for item in value or []]


class BulkForm(forms.Form):
    """The ticked products and one thing to do with them: `action` is the field that says what."""

    products = IdsField(required=False)
    everything = forms.BooleanField(required=False)
    status = forms.ChoiceField(
        label=_("Mark as"),
        choices=[("", _("Choose a status")), *Status.choices],
        error_messages={"required": _("Choose a status first.")},
    )
    use_required_attribute = False

    def __init__(self, tree: Tree, data: Any = None) -> None:
        super().__init__(data)
        self.fields["category"] = PlaceField(tree, _("No category"), label=_("Move to"))
        if data is not None:
            del self.fields["category" if data.get("action") == "status" else "status"]

    def clean(self) -> None:
        if not (self.cleaned_data.get("products") or self.cleaned_data["everything"]):
            raise forms.ValidationError(_("Tick at least one product first."))


class SheetForm(forms.Form):
    file = forms.FileField(
        label=_("The edited sheet"), error_messages={"required": _("Choose a file first.")}
    )

    def clean_file(self) -> UploadedFile:
        if self.cleaned_data["file"].size > MAX_SHEET_MEGABYTES * 2**20:
            raise forms.ValidationError(
                _("This file is larger than %(limit)s MB. Keep only the lines that you changed."),
                params={"limit": MAX_SHEET_MEGABYTES},
            )
        return self.cleaned_data["file"]

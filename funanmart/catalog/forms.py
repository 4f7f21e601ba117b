from pathlib import Path
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import BigAutoField
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.fields import LongSelect
from funanmart.catalog.models import Product, Status, Unit
from funanmart.catalog.tree import Tree
from funanmart.reading import ReadOptions
from funanmart.ui.forms import FileFormatForm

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
    unit = forms.ChoiceField(
        label=_("How it is sold"),
        choices=Unit,
        required=False,
        widget=forms.RadioSelect,
        help_text=_("Pieces are ordered in whole numbers."),
    )
    barcodes = forms.CharField(
        label=_("Barcodes"),
        max_length=500,
        required=False,
        help_text=_("Other codes by which to find it, with a space between them."),
    )
    field_order = ["name", "category", "unit", "barcodes", "status"]

    def __init__(self, tree: Tree, product: Product, data: Any) -> None:
        category = product.category_id or NO_CATEGORY
        initial = {
            "name": product.name,
            "category": category,
            "unit": product.unit or Unit.PIECE,
            "barcodes": " ".join(product.barcodes),
            "status": product.status,
        }
        super().__init__(data, initial=initial)
        self.fields["category"] = PlaceField(tree, _("No category"), label=_("Category"))
        self.order_fields(self.field_order)

    def clean_unit(self) -> str | None:
        """None if it was left as shown, so that a guess that is still to come is not ruled out."""
        return (self.cleaned_data["unit"] or None) if "unit" in self.changed_data else None

    def clean_barcodes(self) -> list[str]:
        return self.cleaned_data["barcodes"].replace(",", " ").split()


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


class SheetForm(FileFormatForm):
    file = forms.FileField(label=_("File"), error_messages={"required": _("Choose a file first.")})

    def clean_file(self) -> UploadedFile:
        if self.cleaned_data["file"].size > MAX_SHEET_MEGABYTES * 2**20:
            raise forms.ValidationError(
                _("This file is larger than %(limit)s MB. Keep only the lines that you changed."),
                params={"limit": MAX_SHEET_MEGABYTES},
            )
        return self.cleaned_data["file"]

    def path(self) -> Path:
        return Path(self.cleaned_data["file"].temporary_file_path())

    def options(self) -> ReadOptions:
        return ReadOptions(
            date_order=self.cleaned_data["date_order"], decimal_mark=self.cleaned_data["decimal_mark"]
        )

from typing import Any

from django import forms
from django.db.models import BigAutoField
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.fields import LongSelect, ProductField
from funanmart.catalog.models import MAX_SHELF_LENGTH, Product, Status, Unit
from funanmart.catalog.tree import Tree
from funanmart.catalog.units import Units
from funanmart.reading.values.units import MAX_UNIT_LENGTH
from funanmart.shops.stale import EditForm
from funanmart.ui.forms import QuantityField, UnitsField

NO_CATEGORY = "none"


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


class ProductForm(EditForm, forms.Form):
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
    shelf = NameField(label=_("Shelf"), max_length=MAX_SHELF_LENGTH, required=False)
    unit_name = NameField(
        label=_("Base unit"),
        max_length=MAX_UNIT_LENGTH,
        required=False,
        help_text=_("Such as pcs or kg. Its sales, stock and cost are in this unit."),
    )

    def __init__(self, tree: Tree, product: Product, data: Any) -> None:
        category = product.category_id or NO_CATEGORY
        initial = {
            "name": product.name,
            "category": category,
            "unit": product.unit or Unit.PIECE,
            "barcodes": " ".join(product.barcodes),
            "status": product.status,
            "shelf": product.shelf,
            "unit_name": product.unit_name,
        }
        super().__init__(data, initial=initial)
        self.fields["category"] = PlaceField(tree, _("No category"), label=_("Category"))
        self.unit_rows = []
        for row, (name, size) in enumerate([*product.unit_sizes.items(), ("", None)]):
            self.fields[f"other_unit_{row}"] = NameField(
                label=_("Another unit, such as dus"), max_length=MAX_UNIT_LENGTH, required=False, initial=name
            )
            self.fields[f"size_{row}"] = QuantityField(
                label=_("Base units in one"), required=False, initial=size
            )
            self.unit_rows.append((self[f"other_unit_{row}"], self[f"size_{row}"]))

    def clean(self) -> None:
        """A unit whose name is emptied is removed."""
        sizes = {}
        for name_box, size_box in self.unit_rows:
            name, size = self.cleaned_data.pop(name_box.name, ""), self.cleaned_data.pop(size_box.name, 1)
            if name and not size:
                self.add_error(size_box.name, _("Say how many base units are in one."))
            elif name:
                # The box shows three decimals, and a piece may be a twelfth of the base unit.
                is_as_shown = size_box.data == size_box.field.prepare_value(size_box.initial)
                sizes[name] = size_box.initial if is_as_shown else size
        self.cleaned_data["units"] = Units(self.cleaned_data.pop("unit_name", ""), sizes)

    def changes(self) -> dict[str, Any]:
        """By the product's field names. The boxes of the other units are one value there."""
        changes = super().changes()
        if "category" in changes:
            changes["category_id"] = changes.pop("category")
        if not changes.get("unit"):  # a page always sends one of its two choices
            changes.pop("unit", None)
        units = self.cleaned_data["units"]
        if "unit_name" in self.changed_data:
            changes["unit_name"] = units.base
        if any(box.name in self.changed_data for row in self.unit_rows for box in row):
            changes["unit_sizes"] = units.sizes
        return changes

    def clean_barcodes(self) -> list[str]:
        return self.cleaned_data["barcodes"].replace(",", " ").split()


class NewProductForm(forms.Form):
    name = NameField(label=_("Name"), max_length=300)
    code = NameField(
        label=_("Code or barcode"),
        max_length=200,
        required=False,
        help_text=_("As in your till. Without one, its sales are found by its name."),
    )
    unit_name = NameField(label=_("Base unit, such as pcs or kg"), max_length=MAX_UNIT_LENGTH, required=False)

    def __init__(self, tree: Tree, data: Any, code: str = "") -> None:
        super().__init__(data, initial={"category": NO_CATEGORY, "code": code})
        self.fields["category"] = PlaceField(tree, _("No category"), label=_("Category"))


class PartForm(forms.Form):
    def __init__(self, whole: Product, data: Any = None) -> None:
        super().__init__(data, auto_id="part-%s")
        self.fields["part"] = ProductField(whole.shop, whole, label=_("Product"))
        self.fields["quantity"] = self.quantity_field = UnitsField(label=_("How much of it goes into one"))

    def clean_part(self) -> Product:
        part = self.cleaned_data["part"]
        self.quantity_field.size_of = part.units.size_of
        return part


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

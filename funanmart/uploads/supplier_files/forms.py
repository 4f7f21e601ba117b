from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.reading import FileKind
from funanmart.sales.models import Upload
from funanmart.shops.access import Actor
from funanmart.ui.forms import PastDayField
from funanmart.uploads.importer import ChoiceForm, Json
from funanmart.uploads.supplier_files.preview import Choice, SupplierPreview

NO_OUTLET = "none"


class SupplierFileForm(ChoiceForm):
    takes_jumps = forms.BooleanField(label=_("Take these costs all the same"), required=False)
    keeps_terms = forms.BooleanField(
        label=_("Do not fill in suppliers, packs and order days"), required=False
    )

    def __init__(self, upload: Upload, actor: Actor, data: Any = None) -> None:
        super().__init__(data)
        preview = SupplierPreview.of(upload)
        self.fields["supplier"] = forms.CharField(
            label=_("Supplier"),
            max_length=100,
            initial=preview.guessed_supplier,
            required=preview.lacks_supplier and upload.kind == FileKind.PRICE_LIST,
            widget=forms.TextInput({"list": "suppliers", "autocomplete": "off"}),
        )
        sent_on = upload.created_at.astimezone(upload.shop.zone).date()
        self.fields["day"] = PastDayField(
            upload.shop.today(), label=_("Arrived on"), initial=sent_on, required=False
        )
        outlets = [(str(each.pk), str(each)) for each in actor.outlets_in(upload.shop)]
        self.outlet_names = list(preview.unplaced)
        for number, (name, likeliest) in enumerate(preview.unplaced.items()):
            label = (
                _("The goods for “%(name)s” went to") % {"name": name} if name else _("These goods went to")
            )
            self.fields[f"outlet_{number}"] = forms.ChoiceField(
                label=label,
                choices=[*outlets, (NO_OUTLET, _("None: leave them out"))],
                initial=likeliest or NO_OUTLET,
                required=False,
                widget=forms.RadioSelect,
            )

    def outlet_boxes(self) -> list[forms.BoundField]:
        return [self[f"outlet_{number}"] for number in range(len(self.outlet_names))]

    def choice(self) -> Json:
        data = self.cleaned_data
        answers = [data[box.name] for box in self.outlet_boxes()]
        outlets = [int(answer) if answer.isdecimal() else None for answer in answers]
        choice = Choice(
            supplier=data["supplier"] if "supplier" in self.data else None,
            day=data["day"],
            outlets=dict(zip(self.outlet_names, outlets, strict=True)),
            takes_jumps=data["takes_jumps"],
            keeps_terms=data["keeps_terms"],
        )
        return choice.model_dump(mode="json")

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.sales.models import Upload
from funanmart.shops.access import Actor
from funanmart.ui.forms import PastDayField
from funanmart.uploads.importer import ChoiceForm, Json
from funanmart.uploads.item_lists.plan import Choice
from funanmart.uploads.item_lists.preview import ListPreview

NO_OUTLET = "none"


class ListForm(ChoiceForm):
    without_stock = forms.BooleanField(label=_("Leave the stock as it is"), required=False)
    takes_doubted_stock = forms.BooleanField(label=_("Take this stock all the same"), required=False)
    takes_jumps = forms.BooleanField(label=_("Take these costs and prices all the same"), required=False)
    takes_older = forms.BooleanField(label=_("Put the list's older values in their place"), required=False)

    def __init__(self, upload: Upload, actor: Actor, data: Any = None) -> None:
        super().__init__(data)
        preview = ListPreview.of(upload)
        self.outlet_id = preview.outlet_id if actor.works_at(preview.outlet_id) else None
        self.fields["day"] = PastDayField(
            upload.shop.today(),
            label=_("The stock is that of"),
            initial=preview.stock_day,
            required=False,
            help_text=_("The day on which you exported it. Sales since then are taken off."),
        )
        if preview.outlet_question:
            outlets = [(str(each.pk), str(each)) for each in actor.outlets_in(upload.shop)]
            self.fields["stock_outlet"] = forms.ChoiceField(
                label=_("Put its stock in"),
                choices=[*outlets, (NO_OUTLET, _("None: leave the stock as it is"))],
                initial=self.outlet_id or NO_OUTLET,
                required=False,
                widget=forms.RadioSelect,
            )

    def choice(self) -> Json:
        data = self.cleaned_data
        outlet = data.get("stock_outlet") or self.outlet_id
        takes_stock = not data["without_stock"] and outlet not in (None, NO_OUTLET)
        choice = Choice(
            outlet_id=int(outlet or 0) if takes_stock else None,
            day=data["day"],
            takes_doubted_stock=data["takes_doubted_stock"],
            takes_jumps=data["takes_jumps"],
            takes_older=data["takes_older"],
        )
        return choice.model_dump(mode="json")

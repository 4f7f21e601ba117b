from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from forecasting.methods import DESCRIPTIONS
from funanmart.forecasts.models import ForecastSettings, Level, Run
from funanmart.forecasts.periods import Unit
from funanmart.shops.models import Shop
from funanmart.ui import formats
from funanmart.ui.downloads import FORMATS, default_format


class SettingsForm(forms.ModelForm):
    closed_weekdays = forms.TypedMultipleChoiceField(
        label=_("Always closed on"),
        choices=WEEKDAYS,
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Regular closed days are also found from your sales. Tick them here if they are new."),
    )
    method = forms.ChoiceField(
        label=_("Method"),
        choices=[(name, _(description)) for name, description in DESCRIPTIONS.items()],
        help_text=_("Keep the recommended one unless the Accuracy page shows that another does better."),
    )

    class Meta:
        model = ForecastSettings
        fields = ["horizon_weeks", "method"]

    field_order = ["horizon_weeks", "closed_weekdays", "method"]

    def __init__(self, data: Any, instance: ForecastSettings) -> None:
        self.outlet = instance.shop.outlet
        super().__init__(data, instance=instance, initial={"closed_weekdays": self.outlet.closed_weekdays})

    def save(self, commit: bool = True) -> Any:
        self.outlet.closed_weekdays = self.cleaned_data["closed_weekdays"]
        self.outlet.save(update_fields=["closed_weekdays"])
        return super().save(commit)

    def clean_closed_weekdays(self) -> list[int]:
        if len(set(self.cleaned_data["closed_weekdays"])) == len(WEEKDAYS):
            raise forms.ValidationError(_("The shop must be open on at least one day."))
        return self.cleaned_data["closed_weekdays"]


class ExportForm(forms.Form):
    """Only drawn: the download reads the same names from its query string."""

    level = forms.ChoiceField(
        label=_("Rows for"), choices=[("", _("Everything")), *Level.choices], required=False
    )
    category = forms.ChoiceField(label=_("Category"), required=False)
    period = forms.ChoiceField(label=_("Period"), choices=Unit.choices, initial=Unit.WEEK)
    run = forms.ChoiceField(label=_("Forecast made on"))
    format = forms.ChoiceField(label=_("File type"), choices=FORMATS)

    def __init__(self, shop: Shop, run: Run, initial: dict[str, Any]) -> None:
        super().__init__(initial={"format": default_format(), **initial})
        categories = (
            run.series.filter(level=Level.CATEGORY).order_by("code").values_list("subject_id", "code")
        )
        self.fields["category"].widget.choices = [("", _("All categories")), *categories]
        self.fields["run"].widget.choices = [
            (one.pk, formats.moment(one.created_at)) for one in shop.runs.all()
        ]

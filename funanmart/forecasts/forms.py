from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from forecasting.methods import DESCRIPTIONS
from funanmart.forecasts import storage
from funanmart.forecasts.models import ForecastSettings, Level, Run
from funanmart.forecasts.periods import Unit
from funanmart.shops.stale import EditForm
from funanmart.ui import formats
from funanmart.ui.downloads import FORMATS, default_format


class ClosedWeekdaysField(forms.TypedMultipleChoiceField):
    def __init__(self) -> None:
        super().__init__(
            label=_("Always closed on"),
            choices=WEEKDAYS,
            coerce=int,
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text=_(
                "Regular closed days are also found from your sales. Tick them here if they are new."
            ),
        )

    def validate(self, value: list[str]) -> None:
        super().validate(value)
        if len(set(value)) == len(WEEKDAYS):
            raise forms.ValidationError(_("The shop must be open on at least one day."))


class SettingsForm(EditForm, forms.ModelForm):
    closed_weekdays = ClosedWeekdaysField()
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
        super().__init__(data, instance=instance)
        if instance.shop.has_outlets:  # then they are on each outlet's own page
            del self.fields["closed_weekdays"]
        else:
            self.initial["closed_weekdays"] = instance.shop.outlet.closed_weekdays

    def save(self, commit: bool = True) -> Any:
        if "closed_weekdays" in self.changed_data:
            self.instance.shop.outlets.update(closed_weekdays=self.cleaned_data["closed_weekdays"])
        return super().save(commit)


class ExportForm(forms.Form):
    """Only drawn: the download reads the same names from its query string."""

    level = forms.ChoiceField(
        label=_("Rows for"), choices=[("", _("Everything")), *Level.choices], required=False
    )
    category = forms.ChoiceField(label=_("Category"), required=False)
    period = forms.ChoiceField(label=_("Period"), choices=Unit.choices, initial=Unit.WEEK)
    run = forms.ChoiceField(label=_("Forecast made on"))
    format = forms.ChoiceField(label=_("File type"), choices=FORMATS)

    def __init__(self, run: Run, initial: dict[str, Any]) -> None:
        super().__init__(initial={"format": default_format(), **initial})
        categories = (
            run.series.filter(level=Level.CATEGORY).order_by("code").values_list("subject_id", "code")
        )
        self.fields["category"].widget.choices = [("", _("All categories")), *categories]
        self.fields["run"].widget.choices = [
            (one.pk, formats.moment(one.created_at)) for one in storage.runs_of(run.outlet or run.shop)
        ]

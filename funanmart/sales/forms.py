from django import forms

from funanmart.sales.coverage import Gap


class GapForm(forms.Form):
    first_day = forms.DateField()
    last_day = forms.DateField()
    source = forms.IntegerField(required=False)
    answer = forms.ChoiceField(choices=[(answer, answer) for answer in ("closed", "nothing", "lost")])

    def gap_among(self, gaps: list[Gap]) -> Gap | None:
        """None if the form is about no open gap, as after a second click."""
        if not self.is_valid():
            return None
        asked = tuple(self.cleaned_data[name] for name in ("first_day", "last_day", "source"))
        return next((g for g in gaps if (g.first_day, g.last_day, g.source and g.source.pk) == asked), None)

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.sales.models import Upload
from funanmart.shops.access import Actor
from funanmart.uploads.importer import ChoiceForm, Json
from funanmart.uploads.sales_files import placing, sources
from funanmart.uploads.sales_files.comparison import (
    Comparison,
    Day,
    dates,
    new_units,
    stored_state,
    stored_units,
)
from funanmart.uploads.sales_files.preview import SalesPreview
from funanmart.uploads.sales_files.storing import Decision

NEW, USUAL, REPLACE, REST = "new", "usual", "replace", "rest"


@dataclass(frozen=True)
class Option:
    """One answer to "What is this file?", for a source that has sales already."""

    comparison: Comparison
    action: str
    days: list[Day]  # those that the action is about

    @property
    def value(self) -> str:
        assert self.comparison.source
        pk = self.comparison.source.pk
        return str(pk) if self.action == USUAL else f"{pk}:{self.action}"

    @property
    def first_day(self) -> date:
        return dates(self.days)[0]

    @property
    def stored_units(self) -> float:
        return stored_units(self.days)

    @property
    def new_units(self) -> float:
        return new_units(self.days)


class DecisionForm(ChoiceForm):
    """A shop with one till is asked nothing, unless the file disagrees with its sales or has a new layout."""

    source = forms.ChoiceField(required=False)
    source_name = forms.CharField(label=_("Its name, if it is another one"), max_length=100, required=False)
    replace_day = forms.MultipleChoiceField(required=False)
    seen = forms.CharField(max_length=64, required=False)  # the `stored_state` that the preview was made for

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data)
        self.guess = sources.recognise(upload)
        self.stored_state = stored_state(upload)
        known = dict.fromkeys([*sources.at_its_outlets(upload), *filter(None, [self.guess.source])])
        self.comparisons = [Comparison(upload, source) for source in known]
        self.likely = next((each for each in self.comparisons if each.source == self.guess.source), None)
        self.options = [option for each in self.comparisons for option in _options(each)]
        self.usual = str(self.guess.source.pk) if self.guess.source else NEW
        self.partial_days: list[Option] = []
        if self.likely and self.likely.continues is not None:
            self.partial_days = _as_options(self.likely)

        values = [NEW, *(option.value for option in self.options)]
        self.fields["source"].choices = [(value, value) for value in values]  # type: ignore[attr-defined]
        ends = (str(upload.first_day), str(upload.last_day))
        self.fields["replace_day"].choices = [(day, day) for day in ends]  # type: ignore[attr-defined]

    @property
    def asks_for_source(self) -> bool:
        if len(self.options) != 1 or self.likely is None:
            return bool(self.options)
        is_same_till = self.likely.is_repeat or self.likely.continues or not self.likely.overlap
        return not (self.guess.is_sure and is_same_till)

    def choice(self) -> Json:
        data = self.cleaned_data
        source, _, action = (data["source"] or self.usual).partition(":")
        if source == NEW:
            decision = Decision(new_source_name=data["source_name"])
        else:
            replaced_days = data["replace_day"]
            if action == REPLACE:  # where the file may continue a day, replacing that day is an option itself
                option = next(option for option in self.options if option.value == data["source"])
                replaced_days = [*replaced_days, *map(str, dates(option.days))]
            decision = Decision(
                int(source),
                replaces_conflicts=action == REPLACE,
                replaced_partial_days=replaced_days,
                continues=action == REST,
            )
        return {"decision": asdict(decision), "seen": data["seen"]}


def _options(comparison: Comparison) -> list[Option]:
    may_continue = comparison.continues is None
    kept = comparison.disputed_days or (comparison.partial_days if may_continue else [])
    options = [Option(comparison, USUAL, kept)]
    if may_continue:
        options.append(Option(comparison, REST, comparison.overlap))
    if kept:
        options.append(Option(comparison, REPLACE, kept))
    return options


def _as_options(comparison: Comparison) -> list[Option]:
    """One for each day of which the file has only a part, with that day in all outlets."""
    partial = comparison.partial_days
    return [
        Option(comparison, REPLACE, [each for each in partial if each.day == day]) for day in dates(partial)
    ]


class PlacesForm(forms.Form):
    """A choice of outlet for each one that the file names."""

    def __init__(self, upload: Upload, actor: Actor, data: Any = None) -> None:
        super().__init__(data)
        self.names = SalesPreview.of(upload).outlets
        selling = [
            (str(each.pk), str(each)) for each in actor.outlets_in(upload.shop) if not each.is_store_room
        ]
        for number, name in enumerate(self.names):
            new = [(NEW, _("A new outlet"))] if name and actor.held_to is None else []
            unnamed = (
                _("Lines without an outlet are from") if len(self.names) > 1 else _("These sales are from")
            )
            self.fields[f"place_{number}"] = forms.ChoiceField(
                label=_("“%(name)s” in the file is") % {"name": name} if name else unnamed,
                choices=[*new, *selling],
                initial=upload.places.get(name) or NEW,
            )

    def places(self) -> placing.Places:
        chosen = (self.cleaned_data[field] for field in self.fields)
        return {
            name: None if value == NEW else int(value) for name, value in zip(self.names, chosen, strict=True)
        }

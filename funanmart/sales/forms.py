from dataclasses import replace
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler
from django.utils.translation import gettext_lazy as _

from funanmart.reading import ROLE_LABELS, Column, ColumnRole, Layout, ReadOptions
from funanmart.reading.limits import MAX_DAYS, MAX_FILE_BYTES
from funanmart.sales import sources
from funanmart.sales.coverage import Gap
from funanmart.sales.importing import Decision
from funanmart.sales.models import Upload
from funanmart.ui import formats
from funanmart.ui.forms import FileFormatForm
from funanmart.wording import Message

MAX_SHOWN_COLUMNS = 200
TOO_LARGE = _(
    "This file is larger than %(limit)s MB. Export a shorter period, and upload the parts one by one."
)


class BoundedUploadHandler(TemporaryFileUploadHandler):
    """Stops writing at the limit. The file keeps its true size, so that the form can say what is wrong."""

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        if start <= MAX_FILE_BYTES:
            super().receive_data_chunk(raw_data, start)


class FileForm(forms.Form):
    file = forms.FileField(label=_("File"), error_messages={"required": _("Choose a file first.")})

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.too_large = TOO_LARGE % {"limit": MAX_FILE_BYTES // 2**20}
        self.fields["file"].widget.attrs |= {
            "data-max-bytes": MAX_FILE_BYTES,
            "data-too-large": self.too_large,
        }

    def clean_file(self) -> UploadedFile:
        if self.cleaned_data["file"].size > MAX_FILE_BYTES:
            raise forms.ValidationError(self.too_large)
        return self.cleaned_data["file"]


class ColumnsForm(FileFormatForm):
    """Which column is what, and how dates and numbers are written."""

    def __init__(self, layout: Layout, options: ReadOptions, data: Any = None) -> None:
        initial = {
            "date_order": options.date_order,
            "decimal_mark": options.decimal_mark,
            "sheet": layout.sheet,
        }
        super().__init__(data, initial=initial)
        self.layout, self.options = layout, options
        if len(layout.sheets) > 1:
            sheets = [(name, name) for name in layout.sheets]
            self.fields["sheet"] = forms.ChoiceField(label=_("Sheet"), choices=sheets, required=False)
        self.general = [self[name] for name in self.fields]
        roles = [(role.value, formats.say(label)) for role, label in ROLE_LABELS.items()]
        # Of a sheet with hundreds of days or products across the top, a few show the pattern.
        across = [column for column in layout.columns if column.role == ColumnRole.ACROSS]
        self.shown = [
            column for column in layout.columns if column.role != ColumnRole.ACROSS or column in across[:5]
        ]
        self.shown = self.shown[:MAX_SHOWN_COLUMNS]
        for column in self.shown:
            self.fields[_field_name(column)] = forms.ChoiceField(
                label=column.header or _("Column %(number)s") % {"number": column.position + 1},
                choices=roles,
                initial=column.role.value,
            )

    def columns(self) -> list[tuple[Column, forms.BoundField]]:
        """Those in use first."""
        ordered = sorted(self.shown, key=lambda column: column.role == ColumnRole.IGNORE)
        return [(column, self[_field_name(column)]) for column in ordered]

    def used(self) -> list[tuple[str, Message]]:
        return [
            (column.header, ROLE_LABELS[column.role])
            for column in self.shown
            if column.role != ColumnRole.IGNORE
        ]

    def chosen_options(self) -> ReadOptions:
        data = self.cleaned_data
        if data.get("sheet") and data["sheet"] != self.layout.sheet:
            return ReadOptions(sheet=data["sheet"])  # the other choices were about another sheet
        chosen = {column.position: ColumnRole(data[_field_name(column)]) for column in self.shown}
        changed = {
            column.position: chosen[column.position]
            for column in self.shown
            if chosen[column.position] != column.role
        }
        return replace(
            self.options,
            columns={**self.options.columns, **changed},
            date_order=data["date_order"],
            decimal_mark=data["decimal_mark"],
        )


def _field_name(column: Column) -> str:
    return f"column_{column.position}"


class DecisionForm(forms.Form):
    """The preview's choices. A shop with one till gets none, unless the file disagrees with its sales."""

    NEW = "new"

    source = forms.ChoiceField(required=False)
    source_name = forms.CharField(label=_("Its name, if it is another one"), max_length=100, required=False)
    continues = forms.BooleanField(required=False)
    keep = forms.MultipleChoiceField(required=False)
    overlap = forms.IntegerField(required=False, min_value=0, max_value=MAX_DAYS)

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data)
        self.guess = sources.recognise(upload)
        self.overlaps = [sources.Overlap(upload, source) for source in sources.in_use(upload.shop)]
        self.shared_days = sources.shared_days(upload)
        self.likely = next((each for each in self.overlaps if each.source == self.guess.source), None)
        values = [self.NEW, *(str(each.source.pk) for each in self.overlaps)]
        self.fields["source"].choices = [(value, value) for value in values]  # type: ignore[attr-defined]
        self.fields["keep"].choices = [(day, day) for day in upload.preview["days"]]  # type: ignore[attr-defined]

    @property
    def asks_for_source(self) -> bool:
        if len(self.overlaps) != 1 or self.likely is None:
            return bool(self.overlaps)
        return bool(self.likely.days) and not self.likely.is_repeat and self.likely.continues is False

    def decision(self) -> Decision:
        data = self.cleaned_data
        chosen = data["source"] or str(self.guess.source.pk if self.guess.source else self.NEW)
        if chosen == self.NEW:
            return Decision(new_source_name=data["source_name"])
        return Decision(int(chosen), continues=data["continues"], kept_days=data["keep"])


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

from dataclasses import replace
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler
from django.utils.translation import gettext_lazy as _

from funanmart.reading import ROLE_LABELS, Column, ColumnRole, Layout, ReadOptions
from funanmart.reading.limits import MAX_FILE_BYTES
from funanmart.ui import formats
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


class ColumnsForm(forms.Form):
    """Which column is what, and how dates and numbers are written."""

    date_order = forms.ChoiceField(
        label=_("Dates are written"),
        required=False,
        choices=[
            ("", _("Detect it")),
            ("dmy", _("Day first: 31/12/2026")),
            ("mdy", _("Month first: 12/31/2026")),
            ("ymd", _("Year first: 2026/12/31")),
        ],
    )
    decimal_mark = forms.ChoiceField(
        label=_("One and a half is written"),
        required=False,
        choices=[("", _("Detect it")), ("comma", "1,5"), ("point", "1.5")],
    )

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

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler
from django.utils.translation import gettext_lazy as _

from funanmart.reading import Column, ColumnRole, Layout, ReadOptions
from funanmart.reading.any_file import KIND_LABELS
from funanmart.reading.limits import MAX_FILE_BYTES, MAX_QUANTITY
from funanmart.sales.models import Upload
from funanmart.ui import formats
from funanmart.ui.forms import QuantityField
from funanmart.uploads.kinds import IMPORTERS
from funanmart.uploads.previews import Refusal
from funanmart.uploads.unit_questions import Answer, UnitQuestion
from funanmart.wording import Message

MILLISECOND_DIGITS = 13  # from 2001 to 2286
MAX_SHOWN_COLUMNS = MAX_UNIT_QUESTIONS = 200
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
    kind = forms.ChoiceField(choices=[(kind, kind) for kind in IMPORTERS], required=False)
    # Milliseconds since 1970, as the browser gives them. A value that makes no sense is ignored.
    saved_at = forms.CharField(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.too_large = TOO_LARGE % {"limit": MAX_FILE_BYTES // 2**20}
        self.fields["file"].widget.attrs |= {
            "data-max-bytes": MAX_FILE_BYTES,
            "data-too-large": self.too_large,
            "class": "unseen",
        }

    def clean_saved_at(self) -> datetime | None:
        text = self.cleaned_data["saved_at"]
        is_a_time = text.isascii() and text.isdecimal() and len(text) == MILLISECOND_DIGITS
        return datetime.fromtimestamp(int(text) / 1000, UTC) if is_a_time else None

    def clean_file(self) -> UploadedFile:
        if self.cleaned_data["file"].size > MAX_FILE_BYTES:
            raise forms.ValidationError(self.too_large)
        return self.cleaned_data["file"]


class ColumnsForm(forms.Form):
    """Which column is what, and how dates and numbers are written."""

    kind = forms.ChoiceField(label=_("This file holds"), required=False)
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

    def __init__(self, layout: Layout, options: ReadOptions, knows_kind: bool, data: Any = None) -> None:
        """A file that was declined, or whose kind is in question, has a layout too. It is only a guess."""
        initial = {
            "date_order": options.date_order,
            "decimal_mark": options.decimal_mark,
            "sheet": layout.sheet,
            "kind": layout.kind if knows_kind else "",
        }
        super().__init__(data, initial=initial)
        self.layout, self.options = layout, options
        self.knows_kind = knows_kind
        kinds = [(kind.value, formats.say(label)) for kind, label in KIND_LABELS.items()]
        if not knows_kind:
            kinds.insert(0, ("", str(_("Detect it"))))
        self.fields["kind"].choices = kinds  # type: ignore[attr-defined]
        if len(layout.sheets) > 1:
            sheets = [(name, name) for name in layout.sheets]
            self.fields["sheet"] = forms.ChoiceField(label=_("Sheet"), choices=sheets, required=False)
        self.general = [self[name] for name in self.fields]
        roles = [(role.value, formats.say(label)) for role, label in layout.role_labels.items()]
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
            (column.header, self.layout.role_labels[column.role])
            for column in self.shown
            if column.role != ColumnRole.IGNORE
        ]

    def chosen_options(self) -> ReadOptions:
        data = self.cleaned_data
        if data["kind"] not in ("", self.layout.kind):  # the other choices were about another kind of file
            return ReadOptions(kind=data["kind"], encoding=self.options.encoding)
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
            kind=self.layout.kind if self.knows_kind else data["kind"],
        )


def _field_name(column: Column) -> str:
    return f"column_{column.position}"


class UnitSizesForm(forms.Form):
    """A box for each unit of unknown size."""

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data)
        self.questions = Refusal.of(upload).unit_questions[:MAX_UNIT_QUESTIONS]
        for number, question in enumerate(self.questions):
            guess = question.guess and (1 / question.guess if question.is_smaller else question.guess)
            field = QuantityField(required=False, min_value=0.001, max_value=MAX_QUANTITY)
            # Only as a hint, since a carton is cheaper than its pieces.
            hint = f"≈ {formats.number(guess)}" if guess else ""
            field.widget.attrs |= {"class": "cell", "placeholder": hint, "aria-label": question.name}
            self.fields[f"size_{number}"] = field

    def rows(self) -> list[tuple[UnitQuestion, forms.BoundField]]:
        return list(zip(self.questions, self, strict=True))

    def answers(self, if_empty: float | None) -> list[Answer]:
        answers = []
        for question, box in self.rows():
            typed = self.cleaned_data[box.name]
            size = 1 / typed if typed and question.is_smaller else typed
            answers.append(Answer(question.code, question.unit, size or if_empty))
        return answers

from dataclasses import replace
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler
from django.utils.translation import gettext_lazy as _

from funanmart.reading import Column, ColumnRole, FileKind, Layout, ReadOptions
from funanmart.reading.any_file import KIND_LABELS
from funanmart.reading.limits import MAX_DAYS, MAX_FILE_BYTES, MAX_QUANTITY
from funanmart.sales import placing, sources
from funanmart.sales.importing import Decision
from funanmart.sales.models import Upload
from funanmart.shops.access import Actor
from funanmart.ui import formats
from funanmart.ui.forms import PastDayField, QuantityField
from funanmart.uploads.item_changes import StockChoice
from funanmart.uploads.unit_questions import Answer, UnitQuestion
from funanmart.wording import Message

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
    kind = forms.ChoiceField(choices=[(kind.value, kind.value) for kind in FileKind], required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.too_large = TOO_LARGE % {"limit": MAX_FILE_BYTES // 2**20}
        self.fields["file"].widget.attrs |= {
            "data-max-bytes": MAX_FILE_BYTES,
            "data-too-large": self.too_large,
            "class": "unseen",
        }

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

    def __init__(self, layout: Layout, options: ReadOptions, data: Any = None) -> None:
        initial = {
            "date_order": options.date_order,
            "decimal_mark": options.decimal_mark,
            "sheet": layout.sheet,
            "kind": layout.kind,
        }
        super().__init__(data, initial=initial)
        self.layout, self.options = layout, options
        kinds = [(kind.value, formats.say(label)) for kind, label in KIND_LABELS.items()]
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
            kind=self.layout.kind,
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
        self.overlaps = [sources.Overlap(upload, source) for source in sources.at_its_outlets(upload)]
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


class PlacesForm(forms.Form):
    """A choice of outlet for each one that the file names."""

    NEW = "new"

    def __init__(self, upload: Upload, actor: Actor, data: Any = None) -> None:
        super().__init__(data)
        self.names = placing.names_of(upload)
        selling = [
            (str(each.pk), str(each)) for each in actor.outlets_in(upload.shop) if not each.is_store_room
        ]
        for number, name in enumerate(self.names):
            new = [(self.NEW, _("A new outlet"))] if name and actor.held_to is None else []
            unnamed = (
                _("Lines without an outlet are from") if len(self.names) > 1 else _("These sales are from")
            )
            self.fields[f"place_{number}"] = forms.ChoiceField(
                label=_("“%(name)s” in the file is") % {"name": name} if name else unnamed,
                choices=[*new, *selling],
                initial=upload.places.get(name) or self.NEW,
            )

    def places(self) -> placing.Places:
        chosen = (self.cleaned_data[field] for field in self.fields)
        return {
            name: None if value == self.NEW else int(value)
            for name, value in zip(self.names, chosen, strict=True)
        }


class StockForm(forms.Form):
    """The choices in an item list's preview."""

    without_stock = forms.BooleanField(label=_("Leave the stock as it is"), required=False)

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data)
        self.usual = StockChoice.from_json(upload.preview["stock_day"])
        self.fields["day"] = PastDayField(
            upload.shop.today(),
            label=_("The stock is that of"),
            initial=self.usual.day,
            required=False,
            help_text=_("The day on which you exported it. Sales since then are taken off."),
        )
        self.order_fields(["day"])

    def choice(self) -> StockChoice:
        data = self.cleaned_data
        return StockChoice(None if data["without_stock"] else data["day"] or self.usual.day)


class UnitSizesForm(forms.Form):
    """A box for each unit of unknown size."""

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data)
        self.questions = [
            UnitQuestion(*each) for each in upload.preview["unit_questions"][:MAX_UNIT_QUESTIONS]
        ]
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

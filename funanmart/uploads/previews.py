"""What is known about an upload once it has been read. `Upload.preview` holds one of these, as JSON.

Earlier releases stored previews too, so a new field needs a default.
"""

from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import BaseModel, PlainSerializer, PlainValidator

from funanmart.reading import ColumnRole, Layout, Question, UnreadableError
from funanmart.sales.models import Upload
from funanmart.uploads.importer import Effect
from funanmart.uploads.unit_questions import UnitQuestion, UnknownUnitsError
from funanmart.wording import Message


def _stored_as_json(kind: Any) -> tuple[PlainValidator, PlainSerializer]:
    """For a class that has its own `to_json` and `from_json`."""
    reading = PlainValidator(lambda value: value if isinstance(value, kind) else kind.from_json(value))
    return reading, PlainSerializer(kind.to_json)


StoredMessage = Annotated[Message, *_stored_as_json(Message)]
StoredLayout = Annotated[Layout, *_stored_as_json(Layout)]
StoredQuestion = Annotated[Question, *_stored_as_json(Question)]


class Preview(BaseModel):
    layout: StoredLayout | None = None
    notes: list[StoredMessage] = []  # how the file was read
    outcome: list[StoredMessage] = []  # what its import did
    omissions: list[StoredMessage] = []  # and what it left out

    @classmethod
    def of(cls, upload: Upload) -> Self:
        return cls.model_validate(upload.preview)

    def finish(self, effect: Effect) -> None:
        """Once the file is imported."""
        self.outcome = effect.changes
        self.omissions = effect.omissions
        self.layout = self.layout and without_unused_samples(self.layout)

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)


def without_unused_samples(layout: Layout) -> Layout:
    """For what is kept after the import. A column that is not used may be about customers or staff."""
    columns = tuple(
        replace(column, samples=()) if column.role == ColumnRole.IGNORE else column
        for column in layout.columns
    )
    return replace(layout, columns=columns)


class Refusal(Preview):
    """Of a file that cannot be used as it is, or only after an answer."""

    refusal: StoredMessage
    question: StoredQuestion | None = None
    unit_questions: list[UnitQuestion] = []

    @staticmethod
    def from_error(error: UnreadableError) -> "Refusal":
        return Refusal(
            layout=error.layout,
            refusal=error.message,
            question=error if isinstance(error, Question) else None,
            unit_questions=error.questions if isinstance(error, UnknownUnitsError) else [],
        )

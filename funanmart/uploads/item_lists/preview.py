"""What an item list holds and would do, as its preview shows it."""

from datetime import date, datetime

from django.utils.translation import gettext_lazy as _
from pydantic import BaseModel

from funanmart.catalog.tables import TABLES
from funanmart.uploads.item_lists.step import FieldKey
from funanmart.uploads.previews import Preview, StoredMessage

FIELD_LABELS = {
    "supplier_id": _("Supplier"),
    "category_id": _("Category"),
    "order_weekdays": _("Takes orders on"),
    "recipe": _("Made of other products"),
}


class Doubt(BaseModel):
    """A stored value that the list would change, and perhaps should not."""

    key: FieldKey
    name: str  # of the product or the supplier
    old: float | None = None  # both are None for what is no number
    new: float | None = None

    @property
    def field(self) -> str:
        return self.key[2]

    @property
    def label(self) -> str:
        """The field's name in the reader's language."""
        return str(FIELD_LABELS.get(self.field) or TABLES[self.key[0]].label(self.field))


class ShownRow(BaseModel):
    """As it was understood, so that a misread number is seen before it does harm."""

    name: str
    count: float | None = None
    unit: str = ""
    unit_cost: float | None = None
    price: float | None = None
    supplier: str = ""
    category: str = ""


class ListPreview(Preview):
    stock_day: date | None = None  # once it is imported, None means that no stock was taken
    exported_at: datetime | None = None
    day_is_stated: bool = False
    day_is_guessed: bool = False
    asks_for_day: bool = False

    store: str = ""  # the outlet that the list names
    outlet_id: int | None = None  # where its stock goes, unless a person chooses another
    outlet_question: StoredMessage | None = None
    unread: list[StoredMessage] = []  # columns that may hold stock or costs

    changes: list[StoredMessage] = []
    changes_something: bool = False
    stock_conflict: StoredMessage | None = None
    stock_is_repeated: StoredMessage | None = None
    falls: list[Doubt] = []  # a few of them
    jumps: list[Doubt] = []  # of costs and prices
    newer: list[Doubt] = []

    products: int = 0
    counts: int = 0
    below_zero: int = 0
    new_supplier_names: list[str] = []
    rows: list[ShownRow] = []

    declined_jumps: list[Doubt] = []  # once it is imported: those that were left out

    # How it went in, for its redo.
    left_out: list[FieldKey] = []
    uncounted_ids: list[int] = []

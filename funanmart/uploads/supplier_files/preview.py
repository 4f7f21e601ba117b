"""What a purchase file or a price list would do, and what a person can choose about it."""

from datetime import date, datetime

from pydantic import BaseModel

from funanmart.uploads.item_lists.preview import Doubt
from funanmart.uploads.previews import Preview, StoredMessage


class Choice(BaseModel):
    supplier: str | None = None  # for what names none. None: as the orders and the products suggest
    day: date | None = None  # likewise. None: the day on which the file was sent
    outlets: dict[str, int | None] = {}  # by the file's name for each. None leaves its lines out
    takes_jumps: bool = False
    keeps_terms: bool = False  # no supplier, pack or order day is filled in


class ShownLine(BaseModel):
    name: str
    supplier: str = ""
    day: date | None = None
    quantity: float | None = None
    unit: str = ""
    unit_cost: float | None = None


class Mark(BaseModel):
    """What people did to one of a file's deliveries, and how to know that delivery again."""

    outlet_id: int
    supplier: str
    invoices: set[tuple[date, str]]  # its day and its number, which differ between layouts of file
    codes: set[str] = set()  # of its products, since an undo may delete those
    paid_on: date | None
    marked_paid_at: datetime | None
    taken_back: list[tuple[str, float]] = []  # the code and the quantity of each such line
    return_ids: list[int] = []


class SupplierPreview(Preview):
    changes: list[StoredMessage] = []
    conflicts: list[StoredMessage] = []
    changes_something: bool = False
    jumps: list[Doubt] = []
    lines: list[ShownLine] = []
    lacks_supplier: bool = False
    guessed_supplier: str = ""
    lacks_day: bool = False
    unplaced: dict[str, int | None] = {}  # the outlets to ask about, each with the likeliest answer
    fills_terms: bool = False
    days: tuple[date, date] | None = None  # the first and the last
    choice: Choice = Choice()  # as it was imported
    marks: list[Mark] = []  # once it is undone

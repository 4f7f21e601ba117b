"""A sheet of promotions: a row for each product or category, with its days."""

import math
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from funanmart import category_paths, day_spans
from funanmart.reading.files.opening import open_sheets
from funanmart.reading.files.sheet import HEADER_WITHIN, Sheet
from funanmart.reading.refusals import refusal
from funanmart.reading.values import dates, numbers, words
from funanmart.reading.values.cells import Cell, excerpt, shortened, text_of
from funanmart.reading.values.date_order import Clues, read_dates
from funanmart.wording import Message, UserError, gettext_noop

MAX_ROWS = 50_000
MAX_KIND_LENGTH = 100
MAX_PRICE = 1e12
WHOLE_SHOP = "*"  # as a category
# Each column's headings, in English and Indonesian. A download has the key itself.
HEADINGS = {
    "code": "product code, item code, sku, barcode, plu, kode, kode barang, kode produk",
    "name": "product, product name, item, item name, nama, nama barang, nama produk, produk, barang",
    "category": "kategori",
    "first_day": "from, start, start date, date, mulai, tanggal, tanggal mulai, dari, hari pertama",
    "last_day": "to, until, end, end date, selesai, tanggal selesai, sampai, berakhir, hari terakhir",
    "kind": "type, promotion, promo, jenis, jenis promo, promosi",
    "price": "promo price, promotion price, offer price, sale price, harga, harga promo",
}
_COLUMNS = {
    words.plain(text): key
    for key, others in HEADINGS.items()
    for text in (key.replace("_", " "), *others.split(","))
}

NO_HEADER = gettext_noop(
    "The sheet needs a column for the first day, and one for the product or the category. "
    "Head them “first_day” and “code”, “name” or “category”."
)
TOO_LONG = gettext_noop("The sheet has more than %(limit)s rows. Split it.")
NO_DATE = gettext_noop("“%(text)s” is not a date.")
NO_PRICE = gettext_noop("“%(text)s” is not a price.")
NO_SUBJECT = gettext_noop("The row names no product and no category.")
UNKNOWN = gettext_noop("There is no product or category “%(text)s”.")


class ListedPromotion(NamedTuple):
    line: int
    code: str
    name: str
    category: tuple[str, ...]  # its path, or the end of that. It counts only in a row without a product
    first_day: date
    last_day: date
    kind: str
    price: float | None

    def is_in(self, path: tuple[str, ...]) -> bool:
        """Whether it names the category with this path."""
        return [name.casefold() for name in path[-len(self.category) :]] == [
            name.casefold() for name in self.category
        ]

    @property
    def unknown(self) -> Message:
        return Message(UNKNOWN, text=excerpt(self.code or self.name or category_paths.shown(self.category)))


@dataclass
class PromotionList:
    rows: list[ListedPromotion] = field(default_factory=list)
    left_out: list[tuple[int, Message]] = field(default_factory=list)  # by line
    notes: list[Message] = field(default_factory=list)


def read_promotions(path: Path, date_order: str = "", today: date | None = None) -> PromotionList:
    """Raises as `read_sales` does."""
    with open_sheets(path) as sheets:
        tables = (_table(sheet) for sheet in sheets if not sheet.hidden)
        rows = next((table for table in tables if table is not None), None)
    if rows is None:
        raise refusal(NO_HEADER)
    listed = PromotionList()
    cells = list(
        {dates.split_time(row[key])[0] for _, row in rows for key in ("first_day", "last_day")} - {""}
    )
    days = dict(zip(cells, read_dates(cells, Clues(chosen=date_order), listed.notes), strict=True))
    mark = numbers.money_mark(numbers.parse(row["price"]) for _, row in rows)
    for line, row in rows:
        try:
            listed.rows.append(_promotion(line, row, days, mark, today or date.today()))  # noqa: TID251
        except UserError as error:
            listed.left_out.append((line, error.message))
    return listed


Cells = dict[str, Cell]


def _table(sheet: Sheet) -> list[tuple[int, Cells]] | None:
    """The rows below the header, with their lines. None without a header."""
    for above, header in enumerate(sheet.head[:HEADER_WITHIN], start=1):
        headings = [words.plain(text_of(cell).replace("_", " ")) for cell in header]
        # Of two headings for one thing, such as "Harga" and "Harga promo", the longer is meant.
        by_length = sorted(enumerate(headings), key=lambda each: len(each[1]))
        columns = {_COLUMNS[heading]: position for position, heading in by_length if heading in _COLUMNS}
        if "first_day" in columns and {"code", "name", "category"} & columns.keys():
            lines = enumerate(islice(sheet.rows(), above, None), start=above + 1)
            rows = list(islice(((line, row) for line, row in lines if any(map(text_of, row))), MAX_ROWS + 1))
            if len(rows) > MAX_ROWS:
                raise refusal(TOO_LONG, limit=MAX_ROWS)
            blank: Cells = dict.fromkeys(HEADINGS, "")
            return [
                (
                    line,
                    blank | {key: row[position] for key, position in columns.items() if position < len(row)},
                )
                for line, row in rows
            ]
    return None


def _promotion(
    line: int, row: Cells, days: dict[Cell, date | None], mark: str, today: date
) -> ListedPromotion:
    def day_in(cell: Cell) -> date:
        if day := days.get(dates.split_time(cell)[0]):
            return day
        raise UserError(Message(NO_DATE, text=excerpt(cell)))

    code, name, category = (
        text_of(row["code"]),
        text_of(row["name"]),
        category_paths.split(text_of(row["category"])),
    )
    if not (code or name or category):
        raise UserError(Message(NO_SUBJECT))
    category = () if category == (WHOLE_SHOP,) else category
    first_day = day_in(row["first_day"])
    last_day = day_in(row["last_day"]) if text_of(row["last_day"]) else first_day
    day_spans.check_first_day(first_day, today)
    day_spans.check_last_day(first_day, last_day)
    price = numbers.parse(row["price"]).value(mark) if text_of(row["price"]).strip("-–") else 0.0
    if math.isnan(price) or not 0 <= price < MAX_PRICE:
        raise UserError(Message(NO_PRICE, text=excerpt(row["price"])))
    kind = shortened(text_of(row["kind"]), MAX_KIND_LENGTH)
    return ListedPromotion(
        line, code, name, category, first_day, last_day, kind, price if price and (code or name) else None
    )

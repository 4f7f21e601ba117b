"""Gives each column its role, from its heading and its first values."""

from collections.abc import Mapping

import numpy as np

from funanmart.reading.files.sheet import HEAD_ROWS
from funanmart.reading.layout.amount_columns import find_amounts
from funanmart.reading.layout.columns import Columns
from funanmart.reading.layout.header import Header
from funanmart.reading.layout.movement_columns import find_movements
from funanmart.reading.layout.product_columns import find_categories, find_product, unknown_names
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import dates, words
from funanmart.reading.values.cells import text_of

LEAST_SUM, MOST_SUM = 0.8, 1.6  # times the sum of a row's units


def assign_roles(header: Header, chosen: Mapping[int, ColumnRole]) -> Columns:
    columns = Columns(header, chosen)
    for find in (
        _find_dates,
        find_product,
        _find_receipt,
        find_amounts,
        find_movements,
        find_categories,
        _find_status,
        _find_across,
    ):
        find(columns)
    return columns


def _find_dates(columns: Columns) -> None:
    sample, header = columns.sample, columns.header
    if columns.has_days_across:
        return
    columns.take(ColumnRole.DATE, test=sample.has_dates)
    if not columns.has(ColumnRole.DATE) and (columns.matching("month") or header.month):
        columns.take(ColumnRole.DAY, test=lambda p: sample.has_only_digits(p) and sample.typical(p) <= 31)
    if columns.has(ColumnRole.DAY):
        columns.take(ColumnRole.MONTH)
        columns.take(ColumnRole.YEAR)
    elif not columns.has(ColumnRole.DATE):
        unnamed = [
            p
            for p in columns.free()
            if not (columns.meanings[p] or words.is_elsewhere(header.labels[p]))
            and sample.share(p, dates.is_written_date) >= 0.8
            and (header.labels[p] or 2 * len(sample.cells(p)) > len(sample.rows))
        ]
        columns.give(ColumnRole.DATE, unnamed if len(unnamed) == 1 else [])
        if not columns.has(ColumnRole.DATE):
            columns.give(ColumnRole.DATE, _delivery_dates(columns)[:1])
        # Unreadable dates under a plain heading are refused later, with an example.
        columns.take(ColumnRole.DATE, test=lambda p: "date" in columns.key(p) and not sample.is_blank(p))
    columns.take(ColumnRole.TIME, test=sample.has_times)


def _delivery_dates(columns: Columns) -> list[int]:
    headed = [p for p in columns.free() if words.has_phrase(columns.header.labels[p], "delivered")]
    return [p for p in headed if columns.sample.share(p, dates.is_written_date) >= 0.8]


def _find_receipt(columns: Columns) -> None:
    numbered = columns.sample.is_numbering
    columns.take(ColumnRole.RECEIPT, test=numbered)
    columns.take(ColumnRole.RECEIPT, "vague_name", lambda p: columns.key(p) == {"name"} and numbered(p))
    columns.take(ColumnRole.OUTLET)


def _find_status(columns: Columns) -> None:
    sample = columns.sample

    def is_flag(position: int) -> bool:
        """A column "Refunds" of numbers is money."""
        if "is" in columns.key(position):
            return True
        if sample.is_blank(position):
            return words.status(columns.header.labels[position]) == "refunded"
        return sample.share(position, lambda cell: text_of(cell).isalpha()) > 0.5

    def undoes_sales(position: int) -> bool:
        return any(map(words.is_bare_status, sample.texts(position)))

    def is_sparse(position: int) -> bool:
        return 2 * len(sample.cells(position)) < len(sample.rows)

    columns.take_all(ColumnRole.CANCELLED)
    columns.take_all(ColumnRole.REFUNDED, test=is_flag)
    columns.take_all(ColumnRole.STATUS)
    columns.take_all(ColumnRole.STATUS, "vague_status")
    if not columns.has(ColumnRole.STATUS):
        columns.take(ColumnRole.CANCELLED, "vague_cancelled")
    # In a file longer than the sample, the first "Batal" may be still to come.
    is_long = len(columns.header.sheet.head) == HEAD_ROWS
    columns.take_all(ColumnRole.STATUS, "remark", lambda p: undoes_sales(p) or (is_long and is_sparse(p)))
    if ColumnRole.STATUS not in columns.chosen.values():
        unlisted = [p for p in columns.free() if columns.key(p) & {"status", "type"} and undoes_sales(p)]
        columns.give(
            ColumnRole.STATUS, [p for p in unlisted if not words.is_elsewhere(columns.header.labels[p])]
        )


def _find_across(columns: Columns) -> None:
    if columns.has(ColumnRole.DATE, ColumnRole.DAY):
        if not columns.product:
            _find_products_across(columns)
    elif not columns.has(ColumnRole.QUANTITY):
        columns.give(ColumnRole.ACROSS, [p for p in columns.free() if p in columns.header.days])
    if across := columns.positions[ColumnRole.ACROSS]:
        labels, quantities = columns.header.labels, ("quantity", "vague_quantity")
        totals = [
            p
            for p, own in enumerate(columns.meanings)
            if words.is_total(labels[p]) or own.keys() & quantities
        ]
        columns.row_total = next(
            (p for p in totals[::-1] if p not in across and _is_sum(columns, p, across)), None
        )


def _find_products_across(columns: Columns) -> None:
    labels, sample = columns.header.labels, columns.sample
    counts = [p for p in columns.free() if labels[p] and (sample.has_numbers(p) or sample.is_blank(p))]
    named = [p for p in counts if not (columns.meanings[p] or words.is_known(labels[p]))]
    named = [p for p in named if not (words.is_total(labels[p]) or sample.has_currency(p))]
    if (quantity := columns.guessed(ColumnRole.QUANTITY)) is not None and _is_sum(columns, quantity, named):
        columns.release(quantity)
    if columns.has(ColumnRole.QUANTITY):
        return
    # A summary per day also has a date and numbers, but under the headings of a report.
    enough = len(named) > max(1, len(counts) - len(named)) and not columns.has(ColumnRole.RECEIPT)
    when = [
        p
        for role in (ColumnRole.DATE, ColumnRole.TIME, ColumnRole.DAY, ColumnRole.MONTH)
        for p in columns.positions[role]
    ]
    days = len({tuple(row[p] for p in when) for row in sample.rows})
    row_per_day = 2 * days > len(sample.rows)
    if unknown_names(columns):  # that may be the products, in a language that the reader does not know
        row_per_day = days == len(sample.rows) and any(columns.meanings[p] for p in when)
    if columns.has(ColumnRole.ACROSS) or (enough and row_per_day and any(map(sample.has_numbers, named))):
        columns.give(ColumnRole.ACROSS, named)


def _is_sum(columns: Columns, position: int, parts: list[int]) -> bool:
    """Roughly, since a sum that is off has to be shown. Takings would be several times the units."""
    if len(parts) < 2 or not columns.sample.has_numbers(position):
        return False
    sums = np.nansum([columns.sample.amounts(p) for p in parts], axis=0)
    totals = np.nan_to_num(columns.sample.amounts(position))
    is_near = (totals >= LEAST_SUM * sums) & (totals <= MOST_SUM * sums)
    if (totals % 1).any() and not (sums % 1).any():
        return False
    return bool(2 * is_near[sums > 0].sum() > (sums > 0).sum())

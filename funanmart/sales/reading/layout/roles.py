"""Gives each column its role, from its heading and its first values."""

from collections.abc import Mapping

import numpy as np

from funanmart.sales.reading.files.sheet import HEAD_ROWS
from funanmart.sales.reading.layout.amount_columns import find_amounts
from funanmart.sales.reading.layout.columns import Columns
from funanmart.sales.reading.layout.header import Header
from funanmart.sales.reading.layout.product_columns import find_categories, find_product
from funanmart.sales.reading.options import Role
from funanmart.sales.reading.values import dates, words
from funanmart.sales.reading.values.cells import text_of


def assign_roles(header: Header, chosen: Mapping[int, Role]) -> Columns:
    columns = Columns(header, chosen)
    for find in (
        _find_dates,
        find_product,
        _find_receipt,
        find_amounts,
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
    columns.take(Role.DATE, test=sample.has_dates)
    if not columns.has(Role.DATE) and (columns.matching("month") or header.month):
        columns.take(Role.DAY, test=lambda p: sample.has_only_digits(p) and sample.typical(p) <= 31)
    if columns.has(Role.DAY):
        columns.take(Role.MONTH)
        columns.take(Role.YEAR)
    elif not columns.has(Role.DATE):
        unnamed = [
            p
            for p in columns.free()
            if not (columns.meanings[p] or words.is_elsewhere(header.labels[p]))
            and sample.share(p, dates.is_written_date) >= 0.8
            and (header.labels[p] or 2 * len(sample.cells(p)) > len(sample.rows))
        ]
        columns.give(Role.DATE, unnamed if len(unnamed) == 1 else [])
        # Unreadable dates under a plain heading are refused later, with an example.
        columns.take(Role.DATE, test=lambda p: "date" in columns.key(p) and not sample.is_blank(p))
    columns.take(Role.TIME, test=sample.has_times)


def _find_receipt(columns: Columns) -> None:
    numbered = columns.sample.is_numbering
    columns.take(Role.RECEIPT, test=numbered)
    columns.take(Role.RECEIPT, "vague_name", lambda p: columns.key(p) == {"name"} and numbered(p))
    columns.take(Role.OUTLET)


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

    columns.take_all(Role.CANCELLED)
    columns.take_all(Role.REFUNDED, test=is_flag)
    columns.take_all(Role.STATUS)
    columns.take_all(Role.STATUS, "vague_status")
    if not columns.has(Role.STATUS):
        columns.take(Role.CANCELLED, "vague_cancelled")
    # In a file longer than the sample, the first "Batal" may be still to come.
    is_long = len(columns.header.sheet.head) == HEAD_ROWS
    columns.take_all(Role.STATUS, "remark", lambda p: undoes_sales(p) or (is_long and is_sparse(p)))
    if Role.STATUS not in columns.chosen.values():
        unlisted = [p for p in columns.free() if columns.key(p) & {"status", "type"} and undoes_sales(p)]
        columns.give(Role.STATUS, [p for p in unlisted if not words.is_elsewhere(columns.header.labels[p])])


def _find_across(columns: Columns) -> None:
    if columns.has(Role.DATE, Role.DAY):
        if not columns.product:
            _find_products_across(columns)
    elif not columns.has(Role.QUANTITY):
        columns.give(Role.ACROSS, [p for p in columns.free() if p in columns.header.days])


def _find_products_across(columns: Columns) -> None:
    labels, sample = columns.header.labels, columns.sample
    counts = [p for p in columns.free() if labels[p] and (sample.has_numbers(p) or sample.is_blank(p))]
    named = [p for p in counts if not (columns.meanings[p] or words.is_known(labels[p]))]
    named = [p for p in named if not (words.is_total(labels[p]) or sample.has_currency(p))]
    if (quantity := columns.guessed(Role.QUANTITY)) is not None and _is_sum(columns, quantity, named):
        columns.release(quantity)
    if columns.has(Role.QUANTITY):
        return
    # A summary per day also has a date and numbers, but under the headings of a report.
    enough = len(named) > max(1, len(counts) - len(named)) and not columns.has(Role.RECEIPT)
    when = [p for role in (Role.DATE, Role.TIME, Role.DAY, Role.MONTH) for p in columns.positions[role]]
    row_per_day = 2 * len({tuple(row[p] for p in when) for row in sample.rows}) > len(sample.rows)
    if columns.has(Role.ACROSS) or (enough and row_per_day and any(map(sample.has_numbers, named))):
        columns.give(Role.ACROSS, named)


def _is_sum(columns: Columns, position: int, parts: list[int]) -> bool:
    amounts = columns.sample.amounts
    return len(parts) > 1 and np.allclose(
        np.nansum([amounts(p) for p in parts], axis=0), np.nan_to_num(amounts(position))
    )

"""Turns a sheet of any shape into batches of lines, each with one product on one day."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from operator import itemgetter

from funanmart.reading.layout.header import days_across, filled
from funanmart.reading.layout.headings import Headings
from funanmart.reading.layout.plan import SheetPlan
from funanmart.reading.lines.table import ROW_TOTAL, Batch
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import dates, numbers, units, words
from funanmart.reading.values.cells import Cell, Row, padded, text_of

BATCH_ROWS = 600  # few enough to be gone before Python's garbage collector would walk through them
DATE_PARTS = (ColumnRole.DAY, ColumnRole.MONTH, ColumnRole.YEAR)
# With days or products across the top, these belong to a whole row and cannot be shared among its cells.
PER_ROW = (ColumnRole.TOTAL, ColumnRole.RETURNED, ColumnRole.RECEIPT)
MOST_COLUMNS_PER_ROLE = 6  # each one read costs memory for every line
NARROW = 16  # columns; up to here, transposing a whole batch is quicker than picking from it
ON_CREDIT = "credit"  # stands for "unpaid" where the goods have left the shop, so the sale counts


def batches(plan: SheetPlan) -> Iterator[Batch]:
    if plan.is_across:
        yield from _with_extras(
            plan,
            _across(plan),
            (ColumnRole.QUANTITY, ColumnRole.NAME if plan.has_date_column else ColumnRole.DATE),
        )
    elif plan.has_date_column:
        yield from _listed(plan)
    else:
        headings = Headings(plan.columns)
        lines = ((n, row, headings.day, headings.status) for n, row in headings.lines(plan.sheet.rows()))
        yield from _with_extras(plan, lines, (ColumnRole.DATE, ColumnRole.STATUS))


def _batch(plan: SheetPlan, lines: Sequence[int], rows: Sequence[Row]) -> Batch:
    transposed = list(zip(*rows, strict=False)) if len(plan.header.cells) < NARROW else []
    cells: dict[ColumnRole, list[Sequence[Cell]]] = {
        role: [
            transposed[p] if transposed else list(map(itemgetter(p), rows))
            for p in positions[:MOST_COLUMNS_PER_ROLE]
        ]
        for role, positions in plan.columns.positions.items()
        if positions
        and role not in (ColumnRole.IGNORE, ColumnRole.ACROSS)
        and not (plan.is_across and role in PER_ROW)
    }
    if plan.columns.row_total is not None:
        cells[ROW_TOTAL] = [list(map(itemgetter(plan.columns.row_total), rows))]
    parts = [cells.pop(role, [[""] * len(rows)])[0] for role in DATE_PARTS]
    if ColumnRole.DATE not in cells and plan.columns.has(ColumnRole.DAY):
        cells[ColumnRole.DATE] = [
            [_joined_date(plan, *map(text_of, date)) for date in zip(*parts, strict=True)]
        ]
    if plan.has_units_in_quantities:
        counts, unit_names = zip(*map(units.split_count, cells[ColumnRole.QUANTITY][0]), strict=True)
        cells[ColumnRole.QUANTITY], cells[ColumnRole.UNIT] = [counts], [unit_names]
    if ColumnRole.MOVEMENT in cells:
        cells[ColumnRole.MOVEMENT] = list(map(_movements, cells[ColumnRole.MOVEMENT]))
    if statuses := _statuses(plan, cells, len(rows)):
        cells[ColumnRole.STATUS] = statuses
    return Batch(lines, cells)


def _movements(column: Sequence[Cell]) -> list[Cell]:
    """Only the kind of each is kept: "Sale 1041 to Budi" would be a new value on every line."""
    return [words.movement(text_of(cell)) or "" for cell in column]


def _statuses(
    plan: SheetPlan, cells: dict[ColumnRole, list[Sequence[Cell]]], count: int
) -> list[Sequence[Cell]]:
    """Takes remarks, flags and statuses out of `cells`, and gives them all back as statuses."""
    statuses: list[Sequence[Cell]] = []
    for role in (ColumnRole.STATUS, ColumnRole.CANCELLED, ColumnRole.REFUNDED):
        for position, column in zip(plan.columns.positions[role], cells.pop(role, []), strict=False):
            label = plan.header.labels[position]
            status = {cell: _status(role, label, cell) for cell in set(column)}
            statuses.append(list(map(status.__getitem__, column)))
    name = plan.sheet.name
    if words.status(name) in ("refund", "cancelled") and not words.mentions(name, "sale"):
        statuses.append([name] * count)
    return statuses


def _status(role: ColumnRole, label: str, cell: Cell) -> str:
    text, meanings = text_of(cell), words.meanings(label)
    if role is ColumnRole.STATUS:
        if words.key(label) == {"refund", "status"}:  # "Rejected" here leaves the sale standing
            return ColumnRole.REFUNDED if words.status(text) in ("refund", "refunded") else ""
        if words.is_one_of(text, "unpaid"):
            return text if "progress" in meanings else ON_CREDIT
        return text if "remark" not in meanings or words.is_bare_status(text) else ""
    if not _is_set(text):
        return ""
    # "Refunded" is said of the sale itself, "Is return" of a line that takes one back.
    return (words.status(label) if role is ColumnRole.REFUNDED else "") or role


def _is_set(flag: str) -> bool:
    text = words.plain(flag)
    return (
        bool(text.strip("0 ")) and text not in words.cell_words("no") and not words.mentions(text, "negation")
    )


def _joined_date(plan: SheetPlan, day: str, month: str, year: str) -> str:
    if not day.isdecimal():
        return day
    year_and_month = dates.month_in(month) or (None if month else plan.header.month)
    if year_and_month:
        return f"{year or year_and_month[0]}-{year_and_month[1]}-{day}"
    year = f"20{year}" if len(year) == 2 else year or str(plan.header.year or "")
    return f"{year}-{month}-{day}" if month.isdecimal() else f"{day} {month} {year}"


def _listed(plan: SheetPlan) -> Iterator[Batch]:
    header = plan.header
    width = len(header.cells)
    header_width = len(plan.sheet.head[header.line - 1])
    lengths = sorted(len(row) for row in plan.sheet.head[header.line :] if len(row) > 1)
    usual_width = max(header_width, lengths[len(lengths) // 2] if lengths else 0)
    named_width = max(position for position, label in enumerate(header.labels) if label) + 1
    rest = islice(plan.sheet.rows(), header.line, None)
    numbered = ((line, row) for line, row in enumerate(rest, header.line + 1) if any(row))
    while chunk := list(islice(numbered, BATCH_ROWS)):
        lines, rows = zip(*chunk, strict=True)
        sizes = set(map(len, rows))
        batch = _batch(plan, lines, rows if min(sizes) >= width else [padded(row, width) for row in rows])
        if plan.sheet.separator and max(sizes) > usual_width:
            # A separator inside a cell without quotation marks has pushed the other cells along.
            batch.shifted = [
                n for n, row in enumerate(rows) if len(row) > usual_width and filled(row[named_width:])
            ]
        yield batch


def _with_extras(
    plan: SheetPlan, lines: Iterator[tuple[int, Row, Cell, Cell]], roles: Iterable[ColumnRole]
) -> Iterator[Batch]:
    """Batches of lines that each come with two cells from outside their own row."""
    while chunk := list(islice(lines, BATCH_ROWS)):
        numbered, rows, *extras = zip(*chunk, strict=True)
        batch = _batch(plan, numbered, rows)
        for role, cells in zip(roles, extras, strict=True):
            batch.cells.setdefault(role, []).insert(0, cells)
        yield batch


def _across(plan: SheetPlan) -> Iterator[tuple[int, Row, Cell, Cell]]:
    """One line for each cell that is not empty or zero, with the heading of its column."""
    header, columns = plan.header, plan.columns
    heads = {p: header.days.get(p, header.cells[p]) for p in columns.positions[ColumnRole.ACROSS]}
    set_aside = {p for p, role in columns.chosen.items() if role is not ColumnRole.ACROSS}
    month, above = header.month, header.cells
    for line, row in enumerate(islice(plan.sheet.rows(), header.line, None), header.line + 1):
        row = padded(row, len(header.cells))
        if columns.product:
            name = text_of(row[columns.product[0]])
            # The next month's table may follow below, with its own title and header.
            if not name or name == header.labels[columns.product[0]] or len(filled(row)) == 1:
                month = next(filter(None, (dates.month_in(text_of(c)) for c in filled(row))), month)
                days = days_across(row, above, month, month[0] if month else header.year)
                above = row
                if len(days) > 1:
                    heads = {p: day for p, day in days.items() if p not in set_aside}
                    continue
        for position, head in heads.items():
            if position < len(row) and not _is_nothing(row[position]):
                yield line, row, row[position], head


@lru_cache(maxsize=10_000)
def _is_nothing(cell: Cell) -> bool:
    return text_of(cell) in ("", "-", "–") or numbers.parse(cell).value(".") == 0

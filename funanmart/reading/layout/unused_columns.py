"""The columns of numbers that were not read, and why."""

from collections.abc import Collection
from enum import Enum

from funanmart.reading.layout.plan import SheetPlan
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import words
from funanmart.wording import Message, gettext_noop

AMONG_THE_SALES = gettext_noop(
    "Column %(number)s holds numbers and stands among the columns of sales, but it was not read. "
    "Check its heading."
)
_FIGURES = (ColumnRole.PRICE, ColumnRole.TOTAL, ColumnRole.RETURNED, ColumnRole.CODE)


class Unused(Enum):
    CHOSEN = gettext_noop("You chose not to use it.")
    ROW_TOTAL = gettext_noop("It is the row's total, against which the row was checked.")
    WHOLE_ROW = gettext_noop("It is for the whole row, and cannot be shared among the row's sales.")
    OTHER_FIGURE = gettext_noop("It is another figure than the units, the price or the amount that was read.")
    UNKNOWN = gettext_noop("Its heading is missing or not known.")

    @property
    def message(self) -> Message:
        return Message(self.value)


def unused_columns(plan: SheetPlan, read: Collection[ColumnRole]) -> dict[int, Unused]:
    """By position. `read` has the roles that the table of lines has."""
    columns, unused = plan.columns, {}
    for position, label in enumerate(plan.header.labels):
        role = columns.roles.get(position, ColumnRole.IGNORE)
        is_used = role is not ColumnRole.IGNORE and (role in read or role not in _FIGURES)
        if is_used or not columns.sample.has_numbers(position):
            continue
        if position == columns.row_total:
            unused[position] = Unused.ROW_TOTAL
        elif role is not ColumnRole.IGNORE:
            unused[position] = Unused.WHOLE_ROW
        elif position in columns.chosen:
            unused[position] = Unused.CHOSEN
        else:
            is_understood = words.is_understood(label) and any(map(str.isalpha, label))
            unused[position] = Unused.OTHER_FIGURE if is_understood else Unused.UNKNOWN
    return unused


def mismatches(plan: SheetPlan, unused: dict[int, Unused]) -> list[Message]:
    """Among days across the top there may be takings and weekly totals, but among products only totals."""
    across = plan.columns.positions[ColumnRole.ACROSS]
    doubtful = (Unused.UNKNOWN, Unused.OTHER_FIGURE) if plan.has_date_column else (Unused.UNKNOWN,)
    among = range(min(across, default=0), max(across, default=0))
    return [
        Message(AMONG_THE_SALES, number=str(position + 1))
        for position, why in unused.items()
        if position in among and why in doubtful and not words.is_total(plan.header.labels[position])
    ][:1]

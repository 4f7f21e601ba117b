"""What the status, type and outlet columns say about each line."""

from functools import partial

from funanmart.reading.lines.left_out import Reason, Sieve
from funanmart.reading.lines.structure import any_of
from funanmart.reading.lines.table import Mask, Table
from funanmart.reading.options import ALL, Choice, ColumnRole, Question
from funanmart.reading.values import words
from funanmart.reading.values.cells import excerpt, name_key
from funanmart.wording import Message, gettext_noop

MOST_OUTLETS_OFFERED = 100


def marked(table: Table, status: str) -> Mask:
    return any_of(
        table, [c.map(lambda text: words.status(text) == status) for c in table.every(ColumnRole.STATUS)]
    )


def keep_product_lines(table: Table, sieve: Sieve) -> None:
    for cells in table.every(ColumnRole.STATUS):
        if cells.map(partial(words.is_one_of, kind="product_line")).any():
            sieve.leave_out(cells.map(partial(words.is_one_of, kind="other_line")), Reason.LEDGER, False)
        if cells.map(partial(words.mentions, kind="sale")).any():
            sieve.leave_out(cells.map(lambda text: words.status(text) == "not_sale"), Reason.NOT_A_SALE)


def keep_outlets(
    table: Table, sieve: Sieve, chosen: tuple[str, ...], remembered: tuple[str, ...]
) -> tuple[str, ...]:
    """Leaves out the outlets that were not chosen, and returns the names of those that count."""
    cells = table[ColumnRole.OUTLET]
    outlets = {
        name_key(excerpt(cells.values[code])): excerpt(cells.values[code]) for code in cells.used(sieve.kept)
    }
    if not outlets or (len(outlets) == 1 and not chosen) or ALL in (chosen or remembered):
        return tuple(outlets.values())
    wanted = {name_key(name) for name in chosen or remembered}
    if not wanted or not wanted <= outlets.keys():
        label = gettext_noop("Only “%(outlet)s”")
        names = sorted(outlets.values())[:MOST_OUTLETS_OFFERED]
        choices = [Choice(name, Message(label, outlet=name)) for name in names]
        choices.append(Choice(ALL, Message(gettext_noop("All outlets, added together"))))
        ask = gettext_noop("Which outlet's sales should be read? Outlets in the file: %(count)s.")
        raise Question(Message(ask, count=len(outlets)), "outlets", choices)
    sieve.leave_out(cells.map(lambda name: name_key(excerpt(name)) not in wanted), Reason.OTHER_OUTLET)
    return tuple(name for key, name in outlets.items() if key in wanted)

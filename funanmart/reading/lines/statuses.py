"""What the status, type and outlet columns say about each line."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from funanmart.reading import limits, refusals
from funanmart.reading.lines.left_out import Reason, Sieve
from funanmart.reading.lines.structure import any_of
from funanmart.reading.lines.table import Mask, Table
from funanmart.reading.options import ALL, EACH, Choice, ColumnRole, Question
from funanmart.reading.refusals import refusal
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


class Outlets(NamedTuple):
    names: tuple[str, ...]
    by_line: NDArray[np.int16] | None = None  # a place in `names`. None: they are added together


def keep_outlets(table: Table, sieve: Sieve, chosen: tuple[str, ...], remembered: tuple[str, ...]) -> Outlets:
    """Leaves out the outlets that were not chosen, and returns those that count."""
    cells, asked = table[ColumnRole.OUTLET], chosen or remembered
    outlets = {_key(cells.values[code]): excerpt(cells.values[code]) for code in cells.used(sieve.kept)}
    if EACH in asked and len(outlets) > 1:
        return _apart(table, sieve, outlets)
    if not outlets or (len(outlets) == 1 and not chosen) or {ALL, EACH} & set(asked):
        return Outlets(tuple(outlets.values()))
    wanted = {name_key(name) for name in asked}
    if not wanted or not wanted <= outlets.keys():
        raise _which(sorted(outlets.values()))
    sieve.leave_out(cells.map(lambda name: _key(name) not in wanted), Reason.OTHER_OUTLET)
    return Outlets(tuple(name for key, name in outlets.items() if key in wanted))


def _apart(table: Table, sieve: Sieve, outlets: dict[str, str]) -> Outlets:
    """Lines that name no outlet are one of their own, without a name."""
    cells = table[ColumnRole.OUTLET]
    if len(outlets) > limits.MAX_OUTLETS:
        raise refusal(refusals.TOO_MANY_OUTLETS, count=len(outlets), limit=limits.MAX_OUTLETS)
    if (sieve.kept & ~cells.filled).any():
        outlets = {**outlets, "": ""}
    places = {key: place for place, key in enumerate(outlets)}
    return Outlets(tuple(outlets.values()), cells.map(lambda name: places.get(_key(name), 0), np.int16))


def _which(names: list[str]) -> Question:
    label = gettext_noop("Only “%(outlet)s”")
    choices = [Choice(name, Message(label, outlet=name)) for name in names[:MOST_OUTLETS_OFFERED]]
    choices.append(Choice(ALL, Message(gettext_noop("All outlets, added together"))))
    if 1 < len(names) <= limits.MAX_OUTLETS:
        choices.insert(
            0, Choice(EACH, Message(gettext_noop("All outlets, each with its own stock and orders")))
        )
    ask = gettext_noop("Which outlet's sales should be read? Outlets in the file: %(count)s.")
    return Question(Message(ask, count=len(names)), "outlets", choices)


def _key(name: str) -> str:
    return name_key(excerpt(name))

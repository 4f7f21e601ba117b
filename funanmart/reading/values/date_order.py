"""Whether 04/03/2026 is in March or in April: decided for a whole column, or asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from funanmart.reading import refusals
from funanmart.reading.options import DATE_ORDERS, Choice, Question
from funanmart.reading.values import dates
from funanmart.reading.values.cells import Cell, excerpt
from funanmart.reading.values.dates import Written
from funanmart.wording import Message, gettext_noop

DAYS_IN_A_RUN = 5  # so many days close together are not the same day of as many months
TYPING_SLIPS = 0.1  # the share of different dates that may contradict the rest


@dataclass(frozen=True)
class Clues:
    chosen: str = ""
    remembered: str = ""
    neighbours: tuple[Written, ...] = ()  # dates in the titles and in other columns
    weekdays: tuple[tuple[Written, int], ...] = ()  # dates whose rows name the day of the week
    year: int = 0  # from the titles, for dates that give none
    today: date | None = None
    has_times: bool = False


def read_dates(cells: Sequence[Cell], clues: Clues, notes: list[Message]) -> list[date | None]:
    """The day of each of a column's different cells, which have no times."""
    written = [dates.parse(cell, clues.year) for cell in cells]
    doubtful = {w: cell for w, cell in zip(written, cells, strict=True) if w and not w.order}
    order = clues.chosen or (_order(doubtful, written, clues, notes) if doubtful else "dmy")
    if _half_converted(written, order):
        text = gettext_noop("A spreadsheet had swapped day and month in some dates. They were put right.")
        notes.append(Message(text))
        written = [w._replace(order="ydm") if w and w.order == "ymd" else w for w in written]
    return [w.read(order) if w else None for w in written]


def _days(written: Sequence[Written | None], order: str) -> list[date]:
    return sorted({day for w in written if w and (day := w.read(order))})


def _span(days: list[date]) -> int:
    return (days[-1] - days[0]).days + 1 if days else 0


def _order(
    doubtful: dict[Written, Cell], every: list[Written | None], clues: Clues, notes: list[Message]
) -> str:
    orders = _possible_orders(doubtful)
    differing = [w for w in doubtful if len({w.read(order) for order in orders}) > 1]
    if not differing:
        return orders[0]
    example = differing[0]
    order = _from_neighbours(orders, list(doubtful), clues) or _from_calendar(orders, every, clues)
    order = order or (clues.remembered if clues.remembered in orders else "")
    reading = gettext_noop("“%(example)s” is %(date)s")
    readings = {o: day for o in orders if (day := example.read(o))}
    text = excerpt(doubtful[example])
    if order not in readings:
        ask = gettext_noop("In dates such as “%(example)s”, which number is the day and which the month?")
        choices = [Choice(o, Message(reading, example=text, date=day)) for o, day in readings.items()]
        raise Question(Message(ask, example=text), "date_order", choices)
    told = gettext_noop("Dates such as “%(example)s” can be read in two ways. It was read as %(date)s.")
    notes.append(Message(told, example=text, date=readings[order]))
    return order


def _possible_orders(doubtful: dict[Written, Cell]) -> list[str]:
    """The orders under which the most dates exist."""
    days = {order: _days(list(doubtful), order) for order in DATE_ORDERS}
    most = max(len(days["dmy"]), len(days["mdy"]))
    orders = [order for order in ("dmy", "mdy") if len(days[order]) == most]
    # Nearly every date with a two-digit year could have the year first. That is rare, so it needs a sign.
    if len(days["ymd"]) >= most:
        usual = min((days[order] for order in orders), key=_span)
        closer = _span(usual) - _span(days["ymd"])
        if not most or (closer > 0 and len(days["ymd"]) > most):
            return ["ymd"]
        if closer > 0 or (closer == 0 and days["ymd"][-1].year - usual[-1].year > 10):
            orders.append("ymd")
    day_first = [cell for w, cell in doubtful.items() if w.read("dmy") and not w.read("mdy")]
    month_first = [cell for w, cell in doubtful.items() if w.read("mdy") and not w.read("dmy")]
    if min(len(day_first), len(month_first)) > TYPING_SLIPS * len(doubtful):
        raise refusals.refusal(
            refusals.MIXED_DATES, day_first=excerpt(day_first[0]), month_first=excerpt(month_first[0])
        )
    return orders


def _only(orders: list[str]) -> str:
    return orders[0] if len(orders) == 1 else ""


def _from_neighbours(orders: list[str], doubtful: list[Written], clues: Clues) -> str:
    if order := _only([o for o in orders if all(w.read(o) for w in clues.neighbours)]):
        return order
    named = clues.weekdays
    if order := _only([o for o in orders if all((d := w.read(o)) and d.weekday() == n for w, n in named)]):
        return order
    period = _days([w for w in clues.neighbours if w.order], "ymd")
    if len(period) < 2:
        return ""
    return _only([o for o in orders if all(period[0] <= day <= period[-1] for day in _days(doubtful, o))])


def _from_calendar(orders: list[str], written: list[Written | None], clues: Clues) -> str:
    days = {order: _days(written, order) for order in orders}
    # The first of each month is how monthly totals are dated, so that reading is not far-fetched.
    monthly = not clues.has_times and any(all(day.day == 1 for day in run) for run in days.values())
    runs = [o for o, run in days.items() if len(run) >= DAYS_IN_A_RUN and _span(run) <= 3 * len(run)]
    if len(runs) == 1 and not monthly:
        return runs[0]
    if (today := clues.today) is None:
        return ""
    # One date in the future may be a slip, so it takes a third of them to rule an order out.
    past = [o for o, run in days.items() if 3 * sum(day > today for day in run) < len(run)]
    return _only(past)


def _half_converted(written: list[Written | None], order: str) -> bool:
    """Whether a spreadsheet set to the other order made dates of what it could and left the rest text."""
    converted = [w for w in written if w and w.order == "ymd"]
    left = [w for w in written if w and not w.order]
    if not converted or not left or any(w.third > 12 for w in converted):
        return False
    if any(w.read("dmy") and w.read("mdy") for w in left):
        return False
    swapped = [w._replace(order="ydm") for w in converted]
    as_written, put_right = _days([*left, *converted], order), _days([*left, *swapped], order)
    return bool(as_written and put_right) and _span(put_right) < _span(as_written)

"""What a sheet's titles and other columns say about the order of day and month."""

from funanmart.reading.layout.plan import SheetPlan
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import dates, words
from funanmart.reading.values.cells import text_of
from funanmart.reading.values.date_order import Clues


def date_clues(plan: SheetPlan) -> Clues:
    header, own = plan.header, plan.columns.first(ColumnRole.DATE)
    about_days = [p for p, meanings in enumerate(plan.columns.meanings) if "date" in meanings and p != own]
    texts = set(header.titles)
    weekdays: set[tuple[dates.Written, int]] = set()
    for row in header.below:
        beside = [text_of(dates.split_time(row[position])[0]) for position in about_days]
        texts.update(beside)
        if own is not None and (written := dates.parse(dates.split_time(row[own])[0])) and not written.order:
            named = filter(str.isalpha, words.split(" ".join([text_of(row[own]), *beside])))
            weekdays.update((written, words.weekdays()[word]) for word in named if word in words.weekdays())
    return Clues(
        remembered=plan.remembered.date_order,
        neighbours=tuple(written for text in texts for written in dates.find(text)),
        weekdays=tuple(weekdays),
        year=header.year,
    )

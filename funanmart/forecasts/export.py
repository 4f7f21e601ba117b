"""A run as rows for a download."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from funanmart.forecasts import periods, storage
from funanmart.forecasts.models import Level, Run

COLUMNS = ["level", "code", "name", "date", "forecast", "lower", "upper", "last_date", "partial", "category"]
SERIES_PER_CHUNK = 200


def rows(run: Run, unit: str, level: str = "", category_id: int | None = None) -> Iterator[list[object]]:
    """One row per series and period, optionally of one level, or of one category and all below it."""
    spans = periods.divide(unit, run.first_day, run.horizon)
    categories = list(
        run.series.filter(level=Level.CATEGORY).values_list("number", "parent", "subject_id", "code")
    )
    paths = {number: path for number, _, _, path in categories}
    chosen = run.series.defer("sold").order_by("number")
    if level:
        chosen = chosen.filter(level=level)
    series = iter(chosen.iterator(SERIES_PER_CHUNK))
    if category_id:
        branch = _branch(categories, category_id)
        series = (one for one in series if one.number in branch or one.parent in branch)
    span_cells = [(span.first_day, span.last_day, "yes" if span.is_partial else "no") for span in spans]
    while chunk := list(islice(series, SERIES_PER_CHUNK)):
        daily, spread = (
            storage.stacked(one.daily for one in chunk),
            storage.stacked(one.spread for one in chunk),
        )
        columns = (column.tolist() for column in periods.sums_with_band(daily, spread, spans))
        for one, *numbers in zip(chunk, *columns, strict=True):
            for (first_day, *rest), *amounts in zip(span_cells, *numbers, strict=True):
                yield [one.level, one.code, one.name, first_day, *amounts, *rest, paths.get(one.parent, "")]


def _branch(categories: list[tuple[int, int, int, str]], category_id: int) -> set[int]:
    children = defaultdict(list)
    for number, parent, _, _ in categories:
        children[parent].append(number)
    branch = [number for number, _, subject_id, _ in categories if subject_id == category_id]
    for number in branch:
        branch.extend(children[number])
    return set(branch)

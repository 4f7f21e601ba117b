"""All of one shop's data as a ZIP file."""

import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import groupby
from operator import itemgetter
from typing import IO

from funanmart.forecasts import storage
from funanmart.forecasts.models import Run
from funanmart.operations import schema, shop_sales, shop_tables
from funanmart.shops.models import Shop

Header = Sequence[str]
Rows = Iterable[Sequence[object]]
Formatter = Callable[[Header, Rows], Iterable[bytes]]


def write(shop: Shop, file: IO[bytes], formatted: Formatter, extension: str) -> None:
    with schema.snapshot(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for number, days in groupby(shop_sales.numbered_days(shop), itemgetter(0)):
            with archive.open("sales.csv" if number == 1 else f"sales-{number}.csv", "w") as member:
                member.write(shop_sales.header(shop))
                member.writelines(lines for _, lines in days)
        for name, header, rows in _tables(shop):
            with archive.open(f"{name}.{extension}", "w") as member:
                member.writelines(formatted(header, rows))


def _tables(shop: Shop) -> Iterator[tuple[str, Header, Rows]]:
    if run := storage.current_run(shop):
        yield "forecast", *_forecast(run)
    yield from shop_tables.tables(shop)


def _forecast(run: Run) -> tuple[Header, Rows]:
    days = [(run.first_day + timedelta(days=ahead)).isoformat() for ahead in range(run.horizon)]
    series = run.series.order_by("number").values_list("level", "code", "name", "daily")
    rows = (
        [*names, *storage.values(daily).tolist()] for *names, daily in series.iterator(storage.BATCH_SIZE)
    )
    return ["level", "code", "name", *days], rows

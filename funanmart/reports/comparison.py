"""The outlets side by side, for the overview. It reads only totals, so it is quick however many there are."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from forecasting.ordering.outlook import Outlook
from funanmart.forecasts import storage
from funanmart.forecasts.models import Level
from funanmart.reports.analysis import FOUR_WEEKS, Span
from funanmart.sales import ledger
from funanmart.sales.coverage import Coverage
from funanmart.shops.models import Outlet


@dataclass(frozen=True)
class Row:
    """Four weeks up to the outlet's last sale, and four from today."""

    outlet: Outlet | None  # None: all together
    last_day: date | None
    sold: float
    takings: float
    change: float | None  # against the four weeks before, if both are known whole
    expected: float


def compare(outlets: list[Outlet]) -> list[Row]:
    """Those that are open and have sales, and then their sum. Empty unless there are several."""
    rows = [
        _row(outlet, *period)
        for outlet in outlets
        if not outlet.is_closed and (period := ledger.period(outlet))
    ]
    if len(rows) < 2:
        return []
    sold, takings, expected = np.sum([(row.sold, row.takings, row.expected) for row in rows], axis=0).tolist()
    return [*rows, Row(None, None, sold, takings, None, expected)]


def _row(outlet: Outlet, first_day: date, last_day: date) -> Row:
    since, before = (last_day - timedelta(days=weeks * FOUR_WEEKS - 1) for weeks in (1, 2))
    days = outlet.sales_days.filter(date__gte=before).in_force().values_list("date", "total_units")
    sold, earlier = (
        sum(units for day, units in days if (day >= since) == is_recent) for is_recent in (True, False)
    )
    takings = sum(float(np.nansum(day.revenue)) for day in ledger.in_force(outlet, since))
    is_known = first_day <= before and earlier > 0 and not Coverage(outlet).missing(before, last_day).any()
    return Row(outlet, last_day, sold, takings, sold / earlier - 1 if is_known else None, _expected(outlet))


def _expected(outlet: Outlet) -> float:
    run = storage.current_run(outlet)
    if run is None:
        return 0.0
    daily = storage.values(run.series.values_list("daily", flat=True).get(level=Level.TOTAL))
    start = Span.coming_in(run).first_day.toordinal()
    return float(Outlook(run.first_day.toordinal(), daily[None]).between(start, start + FOUR_WEEKS)[0])

"""The chart of one series."""

from datetime import date, datetime, time, timedelta
from typing import Any

from django.utils.translation import gettext as _
from plotly import graph_objects as go

from forecasting.occasions import Occasion
from funanmart.forecasts.periods import Period, Unit
from funanmart.forecasts.series_table import Expected, SeriesTable
from funanmart.ui import charts, formats

HALF_DAY = timedelta(hours=12)
BAR_SHARE, RANGE_SHARE = 0.78, 0.26  # of a period's width
MILLISECONDS_PER_DAY = 86_400_000


def draw(table: SeriesTable, name: str, marks: list[Occasion]) -> dict[str, Any]:
    figure = charts.new_figure()
    (_add_lines if table.unit == Unit.DAY else _add_bars)(figure, table)
    _shade(figure, marks)
    figure.update_xaxes(
        type="date",
        tickformat="%b %Y" if table.unit == Unit.MONTH else "%-d %b",
        hoverformat="%a %-d %b %Y",
        range=[
            _midnight(table.past[0].period.start),
            _midnight(table.future[-1].period.end + timedelta(1)),
        ],
    )
    return charts.for_page(figure, _("Chart of past and expected sales: %(name)s") % {"name": name})


def _add_lines(figure: go.Figure, table: SeriesTable) -> None:
    days = [row.period.start for row in table.future]
    figure.add_scatter(
        name=_("Sold"),
        x=[row.period.start for row in table.past],
        y=[row.units for row in table.past],
        mode="lines",
        line={"color": charts.SLATE, "width": 1.5},
    )
    figure.add_scatter(
        name=_("Likely range"),
        x=days + days[::-1],
        y=[row.upper for row in table.future] + [row.lower for row in reversed(table.future)],
        mode="none",
        fill="toself",
        fillcolor=charts.GREEN_TINT,
        hoverinfo="skip",
        legendrank=1001,
    )
    figure.add_scatter(
        name=_("Forecast"),
        x=days,
        y=[row.units for row in table.future],
        mode="lines",
        line={"color": charts.GREEN, "width": 2.5},
        hovertext=[_with_range(row) for row in table.future],
        hoverinfo="x+text+name",
    )


def _add_bars(figure: go.Figure, table: SeriesTable) -> None:
    """The period in which the forecast begins has both: what was sold, and the rest on top of it."""
    past, future = table.past, table.future
    already = {row.period.start: row.units or 0 for row in past}
    bases = [already.get(row.period.start, 0) for row in future]
    figure.add_bar(
        name=_("Sold"),
        y=[row.units for row in past],
        hovertext=[f"{_covered(row.period)}: {formats.units(row.units or 0)}" for row in past],
        marker={"color": charts.SLATE},
        **_bar_places([row.period for row in past]),
    )
    figure.add_bar(
        name=_("Forecast"),
        y=[row.units for row in future],
        base=bases,
        hovertext=[f"{_covered(row.period)}: {_with_range(row)}" for row in future],
        marker={
            "color": charts.GREEN,
            "pattern": {"shape": ["/" if row.period.last_day < row.period.end else "" for row in future]},
        },
        **_bar_places([row.period for row in future]),
    )
    figure.add_bar(
        name=_("Likely range"),
        y=[row.upper - row.lower for row in future],
        base=[base + row.lower for base, row in zip(bases, future, strict=True)],
        marker={"color": charts.GREEN_BAND},
        **{**_bar_places([row.period for row in future], RANGE_SHARE), "hoverinfo": "skip"},
    )
    figure.update_layout(barmode="overlay", hovermode="closest")


def _bar_places(periods: list[Period], share: float = BAR_SHARE) -> dict[str, Any]:
    lengths = [(period.end - period.start).days + 1 for period in periods]
    return {
        "x": [
            _midnight(p.start) + timedelta(days=days / 2) for p, days in zip(periods, lengths, strict=True)
        ],
        "width": [share * days * MILLISECONDS_PER_DAY for days in lengths],
        "hoverinfo": "text+name",
    }


def _shade(figure: go.Figure, marks: list[Occasion]) -> None:
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    figure.update_layout(
        shapes=[
            {
                **band,
                "x0": _midnight(mark.first_day) - HALF_DAY,
                "x1": _midnight(mark.last_day) + HALF_DAY,
                "fillcolor": charts.AMBER_TINT,
                "name": charts.plain(mark.name),
            }
            for mark in marks
        ]
    )


def _covered(period: Period) -> str:
    return formats.day_range(period.first_day, period.last_day) if period.is_partial else period.label


def _with_range(row: Expected) -> str:
    return f"{formats.units(row.units)} ({formats.units(row.lower)}–{formats.units(row.upper)})"


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time())

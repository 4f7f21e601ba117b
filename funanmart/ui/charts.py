"""The look that all charts share, and their way into a page (the `ui/chart.html` template)."""

import html
import json
from typing import Any

from babel import dates, numbers
from plotly import graph_objects as go

from funanmart.ui import formats

GREEN = "#11694a"
GREEN_TINT = "rgba(17, 105, 74, 0.16)"
GREEN_BAND = "#8fd1b0"
SLATE = "#7c8a96"
AMBER = "#b7710d"
AMBER_TINT = "rgba(226, 160, 52, 0.18)"
GRID = "#e8ebe7"
FONT = {"family": "system-ui, sans-serif", "size": 13, "color": "#1d2a24"}


def plain(text: str) -> str:
    """Users' text for a chart: plotly.js reads tags and entities in labels."""
    return html.escape(text, quote=False)


def new_figure() -> go.Figure:
    axis = {
        "fixedrange": True,
        "automargin": True,
        "ticklabelstandoff": 5,
    }  # dragging a chart must scroll the page on a phone
    return go.Figure(
        layout={
            "template": {},
            "font": FONT,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.02,
                "yanchor": "bottom",
                "traceorder": "normal",
                "font": {"size": 12},
            },
            "hovermode": "x unified",
            "xaxis": {**axis, "showgrid": False},
            "yaxis": {
                **axis,
                "gridcolor": GRID,
                "zerolinecolor": GRID,
                "rangemode": "tozero",
                "tickformat": ",.15~g",  # with fewer digits, a million rupiah becomes 1e+6
            },
        }
    )


def for_page(figure: go.Figure, description: str) -> dict[str, Any]:
    """`description` stands for the picture in a screen reader."""
    config = {
        "displayModeBar": False,
        "showSendToCloud": False,
        "responsive": True,
        "locale": "page",
        "locales": {"page": {"format": _local_format()}},
    }
    return {"description": description, "spec": {**json.loads(figure.to_json()), "config": config}}


def _local_format() -> dict[str, Any]:
    locale = formats.locale()
    from_sunday = (6, 0, 1, 2, 3, 4, 5)
    return {
        "days": [dates.get_day_names("wide", locale=locale)[day] for day in from_sunday],
        "shortDays": [dates.get_day_names("abbreviated", locale=locale)[day] for day in from_sunday],
        "months": [dates.get_month_names("wide", locale=locale)[month] for month in range(1, 13)],
        "shortMonths": [dates.get_month_names("abbreviated", locale=locale)[month] for month in range(1, 13)],
        "dayMonth": "%-d %b",
        "dayMonthYear": "%a %-d %b %Y",
        "decimal": formats.decimal_mark(),
        "thousands": numbers.get_group_symbol(locale),
    }

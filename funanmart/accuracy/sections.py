"""What the Accuracy page shows of each evaluation."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from forecasting.evaluation import comparison, tables
from forecasting.methods import DESCRIPTIONS
from funanmart.accuracy.mcb_plot import mcb_figure
from funanmart.accuracy.models import Evaluation
from funanmart.accuracy.tasks import TOO_SHORT, Backtest
from funanmart.jobs import queue
from funanmart.jobs.models import Job, State
from funanmart.sales import ledger
from funanmart.shops.models import Outlet
from funanmart.ui import charts
from funanmart.wording import Message

# A smaller difference between two misses is luck.
NOTICEABLE = 0.02

MISSES = {
    "shop_day": _("The whole shop, per day"),
    "shop_week": _("The whole shop, per week"),
    "product_week": _("One product, per week"),
    "product_fortnight": _("One product, per fortnight"),
}
COLUMNS = {
    "total": _("Whole shop"),
    "category": _("Categories"),
    "product": _("Products"),
    "overall": _("Overall"),
    "total_four_weeks": _("Shop, four weeks"),
    "category_four_weeks": _("Categories, four weeks"),
    "product_four_weeks": _("Products, four weeks"),
    "total_week": _("Shop, week"),
    "category_week": _("Categories, week"),
    "product_week": _("Products, week"),
}
STUDY_1_SHEETS = {
    "study-1-mae": _("Mean absolute error (MAE)"),
    "study-1-rmse": _("Root mean squared error (RMSE)"),
    "study-1-smape": _("Symmetric percentage error (SMAPE)"),
}


@dataclass(frozen=True)
class Status:
    evaluation: Evaluation | None
    job: Job | None  # running, or failed since the evaluation was made
    too_short: Message | None
    cancelled: bool

    @property
    def is_due(self) -> bool:
        """Whether the page should start it without being asked."""
        wanted = self.evaluation is None or self.evaluation.is_out_of_date
        return wanted and not (self.job or self.too_short or self.cancelled)


def status(outlet: Outlet, kind: type[Backtest]) -> Status:
    period = ledger.period(outlet)
    available = (period[1] - period[0]).days + 1 if period else 0
    if available < kind.days_needed:
        return Status(None, None, Message(TOO_SHORT, needed=kind.days_needed, available=available), False)
    job = queue.of_kind(outlet.shop, kind.name, outlet.pk).order_by("pk").last()
    shown = job if job and job.state not in (State.DONE, State.CANCELLED) else None
    cancelled = job is not None and job.state == State.CANCELLED
    return Status(outlet.evaluations.filter(kind=kind.name).first(), shown, None, cancelled)


def method_name(name: str) -> str:
    if name == comparison.BASE:
        return gettext("Base forecasts, not reconciled")
    return gettext(DESCRIPTIONS.get(name, name))


def track_record(result: dict[str, Any]) -> dict[str, Any]:
    product = result["misses"]["product_fortnight"]
    gain = 1 - product["method"] / product["average"] if product["average"] else 0
    return {
        "first_day": date.fromisoformat(result["days"][0]["date"]),
        "last_day": date.fromisoformat(result["days"][-1]["date"]),
        "misses": result["misses"],
        "rows": [(label, result["misses"][key]) for key, label in MISSES.items()],
        "verdict": "same" if abs(gain) < NOTICEABLE else "better" if gain > 0 else "worse",
        "gain": abs(gain),
        "chart": _track_chart(result["days"]),
    }


def _track_chart(days: list[dict[str, Any]]) -> dict[str, Any]:
    figure = charts.new_figure()
    lines = [
        ("actual", gettext("Sold"), {"color": charts.SLATE, "width": 1.5}),
        ("method", gettext("Forecast"), {"color": charts.GREEN, "width": 2.5}),
        ("average", gettext("Four-week average"), {"color": charts.AMBER, "width": 1.5, "dash": "dot"}),
    ]
    for key, name, line in lines:
        figure.add_scatter(
            x=[day["date"] for day in days], y=[day[key] for day in days], name=name, line=line, mode="lines"
        )
    figure.update_xaxes(tickformat="%-d %b", hoverformat="%a %-d %b %Y")
    figure.update_yaxes(hoverformat=",.0f")
    return charts.for_page(figure, gettext("Chart of past forecasts and what really sold"))


def compared(result: Any) -> dict[str, Any]:
    sheets = tables.sheets(result)
    first, second = result["study_1"], result["study_2"]
    return {
        "recommended": result["recommended"],
        "recommended_name": result["recommended"] and method_name(result["recommended"]),
        "ranking": _table("ranking", _("All methods, best first (RMSSE)"), sheets),
        "held_out": [date.fromisoformat(result["ranking"]["held_out"][end][end]) for end in (0, -1)],
        "study_1": first and [_table(name, title, sheets) for name, title in STUDY_1_SHEETS.items()],
        "study_2": second and _table("study-2-rmse", _("Root mean squared error (RMSE)"), sheets),
        "study_2_needs": comparison.days_needed_for_study_2(),
        "plots": [
            (COLUMNS[level], _mcb_chart(result["mcb"][level])) for level in COLUMNS if level in result["mcb"]
        ],
    }


def _table(name: str, title: Any, sheets: dict[str, tables.Sheet]) -> dict[str, Any]:
    """Without the columns that the shop has no figures for, and with the best of each column marked."""
    header, rows = sheets[name]
    columns = [
        n for n, key in enumerate(header) if key in COLUMNS and any(row[n] is not None for row in rows)
    ]
    best = {n: min(cell for row in rows if isinstance(cell := row[n], int | float)) for n in columns}
    return {
        "name": name,
        "title": title,
        "header": [COLUMNS[header[n]] for n in columns],
        "rows": [
            {
                "method": row[0],
                "label": method_name(str(row[0])),
                "negative": row[-1] == "yes",
                "cells": [(row[n], row[n] == best[n]) for n in columns],
            }
            for row in rows
        ],
    }


def _mcb_chart(test: Any) -> dict[str, Any]:
    figure = mcb_figure(
        test,
        names={rank["name"]: method_name(rank["name"]) for rank in test["ranks"]},
        title="",
        axis=gettext("Mean rank (lower is better)"),
        as_good=gettext("As good as the best"),
        worse=gettext("Clearly worse"),
    )
    figure.update_layout(font=charts.FONT, dragmode=False)
    return charts.for_page(figure, gettext("Chart of the methods' mean ranks"))

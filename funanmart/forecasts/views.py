from datetime import timedelta
from typing import Any

import numpy as np
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from forecasting.methods import DESCRIPTIONS
from funanmart.catalog.search import by_name_or_code
from funanmart.forecasts import charts, export, overrides, series_table, special_days, storage
from funanmart.forecasts.forms import ExportForm, SettingsForm
from funanmart.forecasts.models import ForecastSettings, Level, Run, Series
from funanmart.forecasts.periods import Unit
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed, request_forecast
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.shops.stale import locks_shop
from funanmart.ui import queries
from funanmart.ui.downloads import download
from funanmart.ui.redirects import back

CHILDREN_PER_PAGE = 25
NAMED_PAST = timedelta(weeks=16)  # by month, a year of holidays is shaded: too many to name


@shop_view(get=Role.VIEWER)
def series(request: ShopRequest, shop: Shop, level: str, subject_id: int | None = None) -> HttpResponse:
    run = _chosen_run(request, shop)
    if run is None:
        return render(request, "forecasts/none_yet.html", status=200 if level == Level.TOTAL else 404)
    subject = run.series.filter(level=level, subject_id=subject_id or shop.pk).first()
    if subject is None:
        return render(request, "forecasts/not_in_run.html", {"run": run}, status=404)
    context = series_context(run, subject, queries.choice(request, "period", Unit.values, Unit.WEEK))
    search = queries.search_text(request)
    below = run.series.only("run", "level", "subject_id", "code", "name", "expected").order_by(
        "-expected", "number"
    )
    below = (
        by_name_or_code(below.filter(number__gt=0), search) if search else below.filter(parent=subject.number)
    )
    page = queries.page_of(request, below, CHILDREN_PER_PAGE)
    if not search:
        shown = _adding_up(list(below.values_list("expected", flat=True)))
        for child, expected in zip(page, shown[page.start_index() - 1 :], strict=False):
            child.expected = expected
    context |= {
        "search": search,
        "page": page,
        "children": [(child, child.url_in(shop)) for child in page],
        "is_current": run == storage.current_run(request.place),
    }
    return render(request, "forecasts/series.html", context)


def _adding_up(parts: list[float]) -> list[float]:
    """To one decimal, so that they add up to their rounded sum. The largest remainders are rounded up."""
    tenths, remainders = np.divmod(10 * np.array(parts), 1)
    tenths[np.argsort(-remainders, kind="stable")[: round(remainders.sum())]] += 1
    return (tenths / 10).tolist()


def series_context(run: Run, subject: Series, unit: str) -> dict[str, Any]:
    """What `forecasts/outlook.html` shows."""
    upper = run.series.exclude(level=Level.PRODUCT).only(
        "run", "number", "parent", "level", "subject_id", "name"
    )
    by_number = {one.number: one for one in upper}
    lineage = [subject]
    while lineage[0].parent in by_number:
        lineage.insert(0, by_number[lineage[0].parent])
    numbers = series_table.build(run, subject, unit)
    occasions = special_days.for_series(run, lineage, numbers.past[0].period.start)
    figures = (run.outlet or run.shop).overrides.filter(
        special_days.applying_to(lineage), last_day__gte=run.first_day, first_day__lte=run.last_day
    )
    return {
        "run": run,
        "series": subject,
        "above": [(one, one.url_in(run.shop)) for one in lineage[:-1]],
        "units": Unit.choices,
        "outlook": numbers,
        "marks": [mark for mark in occasions if mark.last_day >= run.first_day - NAMED_PAST],
        "own_figures": overrides.grouped(figures.select_related("product", "category")),
        "chart": charts.draw(numbers, subject.name, occasions),
    }


@shop_view(get=Role.VIEWER)
def export_options(request: ShopRequest, shop: Shop) -> HttpResponse:
    run = _chosen_run(request, shop)
    if run is None:
        return render(request, "forecasts/none_yet.html")
    return render(request, "forecasts/export.html", {"form": ExportForm(run, request.GET.dict())})


@shop_view(get=Role.VIEWER)
def download_run(request: ShopRequest, shop: Shop) -> HttpResponseBase:
    run = _chosen_run(request, shop)
    if run is None:
        raise Http404
    unit = queries.choice(request, "period", Unit.values, Unit.DAY)
    level = queries.choice(request, "level", Level.values, "")
    rows = export.rows(run, unit, level, queries.whole_number(request, "category"))
    name = f"forecast-{run.first_day}-by-{unit}"
    if not request.has_outlets:
        return download(request, name, export.COLUMNS, rows)
    return download(
        request, name, [*export.COLUMNS, "outlet"], ([*row, str(run.outlet or "")] for row in rows)
    )


@shop_view(get=Role.VIEWER)
def runs(request: ShopRequest, shop: Shop) -> HttpResponse:
    named = [(run, _(DESCRIPTIONS.get(run.method, run.method))) for run in storage.runs_of(request.place)]
    return render(request, "forecasts/runs.html", {"runs": named, "kept": storage.KEPT_RUNS})


@shop_view(post=Role.STAFF)
def refresh(request: ShopRequest, shop: Shop) -> HttpResponse:
    request_forecast(shop)
    return back(request, shop)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
@locks_shop
def settings(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = SettingsForm(request.POST or None, instance=ForecastSettings.for_shop(shop))
    if form.is_valid():
        form.save()
        if form.has_changed():
            mark_changed(shop, wait=queue.NO_WAIT)
        messages.success(request, _("Settings saved."))
        return redirect("forecasts:settings", shop.pk)
    return render(request, "forecasts/settings.html", {"form": form})


def _chosen_run(request: ShopRequest, shop: Shop) -> Run | None:
    """An earlier run is shown for its own outlet, whichever was chosen."""
    if not (run_id := queries.whole_number(request, "run")):
        return storage.current_run(request.place)
    run = get_object_or_404(request.actor.sees(shop.runs.filter(is_ready=True)), pk=run_id)
    request.place = run.outlet or shop
    return run

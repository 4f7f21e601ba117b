from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from forecasting.evaluation import tables
from forecasting.methods import METHODS
from funanmart.accuracy import replay, sections
from funanmart.accuracy.tasks import CompareMethods, ReplayOrders, TrackRecord
from funanmart.forecasts import overrides
from funanmart.forecasts.models import ForecastSettings
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.jobs.models import ACTIVE
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui.downloads import download

ROLLING_ORIGINS = 4


@shop_view(get=Role.VIEWER)
def accuracy(request: ShopRequest, shop: Shop) -> HttpResponse:
    if not request.outlet.sales_days.exists():
        return render(request, "forecasts/none_yet.html")
    track, comparison = (
        sections.status(request.outlet, TrackRecord),
        sections.status(request.outlet, CompareMethods),
    )
    context = {
        "track": track,
        "record": track.evaluation and sections.track_record(track.evaluation.result),
        "verdicts": overrides.verdicts(request.outlet),
        "replay": replay.section(request.outlet),
        "comparison": comparison,
        "compared": comparison.evaluation and sections.compared(comparison.evaluation.result),
        "method": ForecastSettings.for_shop(shop).method,
    }
    return render(request, "accuracy/accuracy.html", context)


@shop_view(post=Role.STAFF)
def check(request: ShopRequest, shop: Shop) -> HttpResponse:
    return _start(request, shop, TrackRecord.name, {})


@shop_view(post=Role.STAFF)
def compare(request: ShopRequest, shop: Shop) -> HttpResponse:
    return _start(
        request, shop, CompareMethods.name, {"origins": ROLLING_ORIGINS if "rolling" in request.POST else 1}
    )


@shop_view(post=Role.STAFF)
def replay_orders(request: ShopRequest, shop: Shop) -> HttpResponse:
    return _start(request, shop, ReplayOrders.name, replay.design(shop))


@shop_view(post=Role.ADMIN)
def adopt(request: ShopRequest, shop: Shop) -> HttpResponse:
    method = request.POST.get("method", "")
    if method not in METHODS:
        raise BadRequest
    ForecastSettings.objects.update_or_create(shop=shop, defaults={"method": method})
    mark_changed(shop, wait=queue.NO_WAIT)
    messages.success(request, _("Forecasts now use: %(method)s.") % {"method": sections.method_name(method)})
    return redirect("accuracy:page", shop.pk)


@shop_view(get=Role.VIEWER)
def download_table(request: ShopRequest, shop: Shop, name: str) -> HttpResponseBase:
    sheet = tables.sheets(get_object_or_404(request.outlet.evaluations, kind=CompareMethods.name).result).get(
        name
    )
    if sheet is None:
        raise Http404
    return download(request, name, sheet.header, sheet.rows)


def _start(request: ShopRequest, shop: Shop, kind: str, payload: dict[str, Any]) -> HttpResponse:
    if not queue.of_kind(shop, kind, request.outlet.pk).filter(state__in=ACTIVE).exists():
        queue.enqueue_once(shop, kind, {**payload, "outlet": request.outlet.pk})
    if request.htmx:
        return HttpResponseClientRefresh()
    response = redirect("accuracy:page", shop.pk)
    response["Location"] += f"#{kind}"
    return response

"""The Accuracy page's section on the replay of past orders."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from forecasting.ordering import replay
from forecasting.ordering.simulation import Score
from funanmart.accuracy import sections
from funanmart.accuracy.tasks import ReplayOrders
from funanmart.purchasing.models import OrderSettings
from funanmart.shops.models import Outlet, Shop
from funanmart.ui import formats


def design(shop: Shop) -> dict[str, Any]:
    """The job's payload."""
    settings = OrderSettings.for_shop(shop)
    return {
        "lead_days": min(settings.lead_days, replay.MAX_LEAD_DAYS),
        "service": settings.service_percent / 100,
        "usual_margin": settings.margin_percent / 100,
    }


def section(outlet: Outlet) -> dict[str, Any]:
    status = sections.status(outlet, ReplayOrders)
    if status.evaluation is None:
        return {"status": status}
    result: replay.Replay = status.evaluation.result
    scores: list[tuple[str, Score]] = [(_("The suggestions"), result["suggestions"])]
    rules = (
        (_("The rule, with the %(days)s days that earn most"), result["best_rule"])
        if "best_rule" in result
        else (_("The rule, with the %(days)s days that serve as much"), result["matched"]),
        (_("The rule, with just the %(days)s days until the next delivery"), result["rule"]),
    )
    scores += [(text % {"days": formats.number(rule["cover_days"], 1)}, rule) for text, rule in rules if rule]
    return {
        "status": status,
        "result": result,
        "first_day": date.fromisoformat(result["first_day"]),
        "last_day": date.fromisoformat(result["last_day"]),
        "rows": [
            (label, 100 * score["served"], score["stock"], score.get("money")) for label, score in scores
        ],
        "has_money": "money" in result["suggestions"],
        "serves_less": result["suggestions"]["served"] < result["service"] - sections.NOTICEABLE,
        "verdict": _verdict(result),
        "gain": abs(result.get("gain", result["saving"] or 0)),
        "has_other_settings": not status.job and not design(outlet.shop).items() <= result.items(),
    }


def _verdict(result: replay.Replay) -> str:
    if "gain" in result:
        is_small = abs(result["gain"]) < sections.NOTICEABLE / 2 * result["suggestions"]["money"]["margin"]
        return "earns_same" if is_small else "earns_more" if result["gain"] > 0 else "earns_less"
    if result["matched"] is None:
        return "unmatched"
    saving = result["saving"] or 0
    return "same" if abs(saving) < sections.NOTICEABLE else "better" if saving > 0 else "worse"

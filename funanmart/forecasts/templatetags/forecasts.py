from typing import Any

from django import template

from funanmart.forecasts import special_days, storage
from funanmart.shops.models import Outlet

register = template.Library()


@register.inclusion_tag("forecasts/unseen_feast.html", takes_context=True)
def unseen_feast_notice(context: template.Context) -> dict[str, Any]:
    return {
        "shop": context["shop"],
        "can": context["can"],
        "feast": special_days.unseen_feast(context["shop"]),
    }


@register.filter
def has_forecast(outlet: Outlet) -> bool:
    return storage.current_run(outlet) is not None

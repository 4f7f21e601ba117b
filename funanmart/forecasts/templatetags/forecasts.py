from typing import Any

from django import template

from funanmart.forecasts import special_days

register = template.Library()


@register.inclusion_tag("forecasts/unseen_feast.html", takes_context=True)
def unseen_feast_notice(context: template.Context) -> dict[str, Any]:
    return {
        "shop": context["shop"],
        "can": context["can"],
        "feast": special_days.unseen_feast(context["shop"]),
    }

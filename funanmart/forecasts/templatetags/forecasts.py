from typing import Any

from django import template

from funanmart.forecasts import marks

register = template.Library()


@register.inclusion_tag("forecasts/unseen_feast.html", takes_context=True)
def unseen_feast_notice(context: template.Context) -> dict[str, Any]:
    return {"shop": context["shop"], "can": context["can"], "feast": marks.unseen_feast(context["shop"])}

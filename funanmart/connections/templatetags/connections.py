from typing import Any

from django import template

from funanmart.connections import status

register = template.Library()


@register.inclusion_tag("connections/sources.html", takes_context=True)
def source_list(context: template.Context) -> dict[str, Any]:
    shop = context["shop"]
    given = {name: context.get(name) for name in ("shop", "can", "csrf_token")}
    return {**given, "statuses": [*status.automatic(shop), *status.by_hand(shop)]}


@register.inclusion_tag("connections/warnings.html", takes_context=True)
def source_warnings(context: template.Context) -> dict[str, Any]:
    statuses = [each for each in status.automatic(context["shop"]) if each.problem or each.is_quiet]
    return {"shop": context["shop"], "statuses": statuses}

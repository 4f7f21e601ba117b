from typing import Any

from django import template
from django.template.loader import render_to_string

from funanmart.jobs import display
from funanmart.jobs.models import ACTIVE, Job

register = template.Library()


@register.simple_tag(takes_context=True)
def job_panel(context: template.RequestContext, job: Job | None = None, reload: Any = False) -> str:
    """Live progress. A page that waits for the result asks for a `reload` when the work is done."""
    panel = display.panel(context["shop"], job)
    return render_to_string("jobs/panel.html", {**panel, "reload": bool(reload or job)}, context.request)


@register.simple_tag(takes_context=True)
def shop_is_busy(context: template.RequestContext) -> bool:
    return context["shop"].jobs.filter(state__in=ACTIVE).exists()

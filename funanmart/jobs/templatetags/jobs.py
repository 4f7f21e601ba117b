from typing import Any

from django import template
from django.http import HttpRequest
from django.template.loader import render_to_string

from funanmart.jobs import display
from funanmart.jobs.models import ACTIVE, Job
from funanmart.shops.models import Shop

register = template.Library()


@register.simple_tag(takes_context=True)
def job_panel(context: template.RequestContext, job: Job | None = None, reload: Any = False) -> str:
    """Live progress. A page that waits for the result asks for a `reload` when the work is done."""
    shop = context["shop"]
    panel = display.panel(shop, job)
    is_waiting = bool(reload or job)
    if is_waiting and not panel["polls"]:
        panel["polls"] = _may_have_missed_the_end(context.request, shop, job)
    return render_to_string("jobs/panel.html", {**panel, "reload": is_waiting}, context.request)


def _may_have_missed_the_end(request: HttpRequest, shop: Shop, only: Job | None) -> bool:
    """A job can end after the view has looked for its result, and before the panel is drawn.

    The panel then polls all the same, and is answered with a reload and a cookie that names the job. A
    request with that cookie began after the end, so it has missed nothing and must not reload again.
    """
    job = display.just_finished(shop, only)
    return job is not None and request.COOKIES.get(display.RELOADED_COOKIE) != str(job.pk)


@register.simple_tag(takes_context=True)
def shop_is_busy(context: template.RequestContext) -> bool:
    """Whether the job panel has work in progress to show."""
    return display.announced(context["shop"]).filter(state__in=ACTIVE).exists()

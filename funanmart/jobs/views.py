from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django_htmx.http import HttpResponseClientRefresh

from funanmart.jobs import display, queue
from funanmart.jobs.models import Job, State, Step
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries
from funanmart.ui.redirects import back


@shop_view(get=Role.VIEWER)
def panel(request: ShopRequest, shop: Shop) -> HttpResponse:
    job_id = queries.whole_number(request, "job")
    reload = "reload" in request.GET
    if reload and job_id and not Job.objects.filter(pk=job_id).exists():  # its file has been discarded
        return HttpResponseClientRefresh()
    only = _job(shop, job_id) if job_id else None
    context = display.panel(shop, only)
    if reload and not context["polls"]:
        return _reload(shop, only)
    # Other pages are left alone, as somebody may be typing in them.
    last_ended = shop.jobs.filter(step=Step.START, ended_at__isnull=False).order_by("ended_at").last()
    finished = not context["jobs"] and last_ended is not None and last_ended.state == State.DONE
    return render(request, "jobs/panel.html", {**context, "reload": reload, "finished": finished})


@shop_view(post=Role.STAFF)
def cancel(request: ShopRequest, shop: Shop, job_id: int) -> HttpResponse:
    if request.actor.held_to is not None:  # the job may be for other outlets
        raise PermissionDenied
    queue.cancel(_job(shop, job_id))
    return back(request, shop)


@shop_view(post=Role.STAFF)
def retry(request: ShopRequest, shop: Shop, job_id: int) -> HttpResponse:
    queue.retry(_job(shop, job_id))
    return back(request, shop)


@shop_view(post=Role.STAFF)
def hurry(request: ShopRequest, shop: Shop, job_id: int) -> HttpResponse:
    queue.hurry(shop.jobs.filter(pk=_job(shop, job_id).pk))
    return back(request, shop)


@shop_view(post=Role.STAFF)
def dismiss(request: ShopRequest, shop: Shop, job_id: int) -> HttpResponse:
    Job.objects.filter(pk=_job(shop, job_id).pk, state=State.FAILED).update(dismissed=True)
    return back(request, shop)


def _reload(shop: Shop, only: Job | None) -> HttpResponse:
    response = HttpResponseClientRefresh()
    if job := display.just_finished(shop, only):
        response.set_cookie(
            display.RELOADED_COOKIE,
            str(job.pk),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    return response


def _job(shop: Shop, job_id: int) -> Job:
    return get_object_or_404(shop.jobs, pk=job_id, step=Step.START)

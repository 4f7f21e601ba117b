"""The routes put together, and how a refusal is answered."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.urls import URLPattern, re_path
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI, errors

from funanmart.api import (
    deliveries,
    idempotency,
    offers,
    orders,
    outlets,
    products,
    promotions,
    restock,
    sales,
    stock,
)
from funanmart.jobs import queue
from funanmart.jobs.changes import FORECAST_JOB
from funanmart.wording import UserError

# No page of docs: the library's would load its script from another host.
api = NinjaAPI(title="FunanMart", version="1", urls_namespace="api", docs_url=None)
for part in (sales, products, stock, orders, deliveries, offers, promotions, restock, outlets):
    api.add_router("", part.router)


def refusal(status: int, detail: str) -> HttpResponse:
    return JsonResponse({"detail": detail}, status=status)


@api.exception_handler(errors.ValidationError)
def _misshapen(request: HttpRequest, error: errors.ValidationError) -> HttpResponse:
    wrappers = ("body", "query", "paging", "form")
    places = (".".join(str(part) for part in each["loc"] if part not in wrappers) for each in error.errors)
    causes = (f"{place or 'body'}: {each['msg']}." for place, each in zip(places, error.errors, strict=True))
    return refusal(422, " ".join(causes))


@api.exception_handler(ValidationError)
def _invalid(request: HttpRequest, error: ValidationError) -> HttpResponse:
    return refusal(422, " ".join(f"{name}: {texts[0]}" for name, texts in error.message_dict.items()))


@api.exception_handler(UserError)
def _refused(request: HttpRequest, error: UserError) -> HttpResponse:
    return refusal(422, str(error))


@api.exception_handler(errors.AuthenticationError)
def _no_token(request: HttpRequest, error: Exception) -> HttpResponse:
    response = refusal(401, "Send a token that is in force, as “Authorization: Bearer TOKEN”.")
    response["WWW-Authenticate"] = "Bearer"
    return response


@api.exception_handler(errors.Throttled)
def _locked_out(request: HttpRequest, error: errors.Throttled) -> HttpResponse:
    response = refusal(429, f"Too many wrong tokens came from this address. Wait {error.wait} seconds.")
    response["Retry-After"] = str(error.wait)
    return response


@api.exception_handler(PermissionDenied)
def _not_allowed(request: HttpRequest, error: PermissionDenied) -> HttpResponse:
    return refusal(403, str(error))


@api.exception_handler(Http404)
def _no_such_id(request: HttpRequest, error: Http404) -> HttpResponse:
    return refusal(404, "This shop has nothing with that id.")


def _for_programs(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """A token stands in for the session, texts are in English, and no forecast waits for more edits."""

    def run(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        with translation.override("en"):
            response = view(request, **kwargs)
        if response.status_code == 405:
            return refusal(405, f"This route takes only {response['Allow']}.")
        if (
            request.method != "GET"
            and response.status_code < 300
            and (shop := getattr(request, "shop", None))
        ):
            queue.hurry(shop.jobs.filter(kind=FORECAST_JOB))
        add_never_cache_headers(response)
        return response

    @login_not_required
    @csrf_exempt
    @wraps(view)
    def answer(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            return idempotency.answer_once(request, lambda: run(request, **kwargs))
        except errors.HttpError as error:
            return refusal(error.status_code, error.message)

    return answer


def _no_such_route(request: HttpRequest) -> HttpResponse:
    return refusal(404, "There is no such route. Each ends with a slash, and openapi.json lists them.")


app_name = "api"
urlpatterns = [each for each in api.urls[0] if isinstance(each, URLPattern)]
urlpatterns = [each for each in urlpatterns if each.name != "api-root"]
# It takes the place of the library's own root, whose name the OpenAPI file is built from.
urlpatterns.append(re_path("", _no_such_route, name="api-root"))
for pattern in urlpatterns:
    pattern.callback = _for_programs(pattern.callback)

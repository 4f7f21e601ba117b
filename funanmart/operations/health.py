"""`/health/`: whether each part of the installation answers."""

import logging
from collections.abc import Callable

import redis
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse

from funanmart import data_folder
from funanmart.jobs.pulse import worker_is_alive
from funanmart.operations import scheduler

logger = logging.getLogger(__name__)

PATH = "/health/"
Handler = Callable[[HttpRequest], HttpResponse]


def middleware(get_response: Handler) -> Handler:
    """Not a view, since a monitor next to the server has neither TLS nor the public host name."""

    def answer(request: HttpRequest) -> HttpResponse:
        if request.path != PATH:
            return get_response(request)
        parts = report()
        states = {name: "ok" if works else "down" for name, works in parts.items()}
        status = 200 if all(parts.values()) else 503
        return JsonResponse(states, status=status, headers={"Cache-Control": "no-store"})

    return answer


def report() -> dict[str, bool]:
    parts = dict.fromkeys(("database", "broker", "worker", "scheduler"), False)
    try:
        parts.update(worker=worker_is_alive(), scheduler=scheduler.is_alive(), database=True)
    except Error as error:
        logger.warning("The database does not answer: %s", error)
    try:
        require_broker()
        parts["broker"] = True
    except ImproperlyConfigured as error:
        logger.warning("The broker does not answer: %s", error)
    return parts


def require_broker() -> None:
    if not settings.REDIS_URL:
        data_folder.require_room(settings.DATA_DIR / "queue")
        return
    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=2) as client:
            client.ping()
    except (redis.RedisError, ValueError) as error:
        raise ImproperlyConfigured(f"cannot use Redis at REDIS_URL: {error}") from None

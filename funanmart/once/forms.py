"""Makes each form on a page count once. `{% csrf_token %}` gives a form its key."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from funanmart.once.answers import Answer
from funanmart.once.attempts import Attempt, RepeatError

KEY_FIELD = "once"
# All that these change is a cookie, which a kept answer would lack.
SESSION_ROUTES = ("login", "logout", "set_language")
# Attributes of a request.
ATTEMPT = "attempt"
SAVED_MARK = "form_is_saved"


def mark_saved(request: HttpRequest) -> None:
    """Call it in a view that answers a saved form with a page, or a part of one, and not with a redirect."""
    setattr(request, SAVED_MARK, True)


def commit_now(request: HttpRequest, answer_to_a_repeat: HttpResponse) -> None:
    """For a view whose change is done and whose answer is slow to make: that then holds no lock."""
    attempt: Attempt | None = getattr(request, ATTEMPT, None)
    if attempt:
        attempt.record(answer_to_a_repeat)
        attempt.transaction.close()


def outside_the_transaction(request: HttpRequest) -> AbstractContextManager[None]:
    """For slow work that writes, and that may safely be done twice. Its writes are committed one by one."""
    attempt: Attempt | None = getattr(request, ATTEMPT, None)
    return attempt.transaction.held_off() if attempt else nullcontext()


class OnceMiddleware(MiddlewareMixin):
    """It calls the view itself, so it has to be the last middleware that has a `process_view`."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., HttpResponse], args: Any, kwargs: Any
    ) -> HttpResponseBase | None:
        if not _has_form_key(request):
            return None
        attempt = Attempt(request, f"user {request.user.pk}", request.POST[KEY_FIELD], is_reusable=True)
        setattr(request, ATTEMPT, attempt)
        try:
            with attempt.running():
                response = view(request, *args, **kwargs)
                if attempt.transaction.has_begun and _is_accepted(request, response):
                    attempt.record(response, _new_messages(request))
        except RepeatError as repeat:
            return _answer_again(request, repeat.first_answer)
        return response


def _has_form_key(request: HttpRequest) -> bool:
    route = request.resolver_match
    assert route  # a view has been found
    if request.method != "POST" or route.url_name in SESSION_ROUTES:
        return False
    # The API has a header for its keys, and the phone's Share sends no form of ours.
    if getattr(route.func, "csrf_exempt", False):
        return False
    return bool(request.POST.get(KEY_FIELD))


def _is_accepted(request: HttpRequest, response: HttpResponse) -> bool:
    """A view refuses a form by showing it again, or by a redirect with an error message."""
    if any(level == messages.ERROR for level, _text in _new_messages(request)):
        return False
    return _leads_on(response) or hasattr(request, SAVED_MARK)


def _leads_on(response: HttpResponse) -> bool:
    return response.has_header("Location") or response.has_header("HX-Refresh")


def _new_messages(request: HttpRequest) -> list[tuple[int, str]]:
    """Those that the view has added. Django's public way to read them would use them up."""
    storage: Any = messages.get_messages(request)
    return [(message.level, str(message)) for message in storage._queued_messages]


def _answer_again(request: HttpRequest, first_answer: Answer) -> HttpResponse:
    response = first_answer.as_response()
    # After a double tap the browser may or may not have got the first answer's messages. Reading drops them.
    list(messages.get_messages(request))
    for level, text in first_answer.messages:
        messages.add_message(request, level, text)
    if first_answer.messages:  # or somebody who meant to do it twice would think that they had
        messages.info(request, _("This was sent twice. It counts once."))
    return response

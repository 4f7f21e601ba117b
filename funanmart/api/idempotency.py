"""A POST with an `Idempotency-Key` header counts once."""

from collections.abc import Callable

from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse
from django.http.multipartparser import MultiPartParserError
from ninja.errors import HttpError

from funanmart.once.attempts import Attempt, KeyTakenError, RepeatError
from funanmart.shops import tokens

HEADER = "Idempotency-Key"


def answer_once(request: HttpRequest, route: Callable[[], HttpResponse]) -> HttpResponse:
    """Each token has keys of its own. Raises HttpError."""
    key = request.headers.get(HEADER)
    token = request.headers.get("Authorization", "").partition(" ")[2]
    # The route refuses a token that is not in force, also if its call has been answered before.
    if request.method != "POST" or not key or tokens.find(token) is None:
        return route()
    try:
        attempt = Attempt(request, f"token {token}", key, is_reusable=False)
    except (SuspiciousOperation, MultiPartParserError) as error:
        raise HttpError(400, f"The body cannot be read: {error}") from error
    try:
        with attempt.running():
            response = route()
            if response.status_code < 300:
                attempt.record(response)
    except RepeatError as repeat:
        return repeat.first_answer.as_response()
    except KeyTakenError:
        raise HttpError(422, f"{HEADER}: It has been used for another request. Send a new key.") from None
    return response

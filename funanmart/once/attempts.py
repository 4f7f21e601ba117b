"""Carrying out a request that has a key, unless it has been carried out already.

The key is recorded in the transaction of the change itself. So a crash leaves both or neither, and of two
requests at the same moment, the second waits for the first one's row and then finds its answer there.
"""

import hashlib
import hmac
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.crypto import salted_hmac

from funanmart.once.answers import Answer
from funanmart.once.late_transaction import LateTransaction
from funanmart.once.models import UsedKey

FORM_TYPES = ("multipart/form-data", "application/x-www-form-urlencoded")


class RepeatError(Exception):
    """The request has been carried out before."""

    def __init__(self, first_answer: Answer) -> None:
        super().__init__()
        self.first_answer = first_answer


class KeyTakenError(Exception):
    """The key has been used for another request."""


class Attempt:
    """One sending of a request. Run the view inside `running`, and `record` its answer unless it refused.

    A key that `is_reusable` may come with other content, which is then a new action. Only its latest
    action is remembered: a box that is sent with 5, then 7 and then 5 again is three actions.
    """

    def __init__(self, request: HttpRequest, sender: str, key: str, is_reusable: bool) -> None:
        # The secret is stored nowhere. Without the sender's key, a row tells nothing about its request.
        self.secret = salted_hmac(__name__, json.dumps([sender, key]), algorithm="sha256").digest()
        self.digest = hashlib.sha256(self.secret).hexdigest()
        self.content_digest = hmac.new(self.secret, _content_of(request), "sha256").hexdigest()
        self.is_reusable = is_reusable
        self.is_recorded = False
        self.transaction = LateTransaction(self._claim_key, stores_file=bool(request.FILES))

    @contextmanager
    def running(self) -> Iterator[None]:
        """Raises RepeatError or KeyTakenError, and then the view has changed nothing."""
        self._stop_if_used()
        try:
            with self.transaction:
                yield
                if self.transaction.has_begun and not self.is_recorded:
                    # The view refused, so the key is free for another try.
                    UsedKey.objects.filter(digest=self.digest, content_digest="").delete()
        except (Http404, PermissionDenied):
            self._stop_if_used()  # its twin may just have deleted what the view looked for
            raise
        if not self.transaction.has_begun:
            self._stop_if_used()  # the view may have refused because its twin had just done the work

    def record(self, response: HttpResponse, messages: Sequence[tuple[int, str]] = ()) -> None:
        if not self.transaction.has_begun:
            self.transaction.begin()
        sealed = Answer.of(response, list(messages)).seal(self.secret)
        UsedKey(digest=self.digest, content_digest=self.content_digest, sealed_answer=sealed).save()
        self.is_recorded = True

    def _claim_key(self) -> None:
        """Any other request with this key waits here until our transaction ends."""
        UsedKey.objects.select_for_update().get_or_create(digest=self.digest)
        self._stop_if_used()

    def _stop_if_used(self) -> None:
        used = UsedKey.objects.filter(digest=self.digest).exclude(content_digest="").first()
        if used is None:
            return
        if used.content_digest == self.content_digest:
            raise RepeatError(Answer.unseal(bytes(used.sealed_answer), self.secret))
        if not self.is_reusable:
            raise KeyTakenError


def _content_of(request: HttpRequest) -> bytes:
    """A form counts by its fields and files, since a multipart body has another boundary at each try."""
    address = request.get_full_path()
    if request.content_type not in FORM_TYPES:
        return json.dumps([address, hashlib.sha256(request.body).hexdigest()]).encode()
    fields = sorted(request.POST.lists())
    files = [(name, file.name, _digest_of(file)) for name, sent in request.FILES.lists() for file in sent]
    return json.dumps([address, fields, files]).encode()


def _digest_of(file: UploadedFile) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return digest.hexdigest()

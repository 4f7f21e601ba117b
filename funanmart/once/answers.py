"""The answer to a request, as it is kept for a repeat."""

import base64
import json
import zlib
from dataclasses import asdict, dataclass, field

from cryptography.fernet import Fernet
from django.http import HttpResponse, HttpResponseRedirect


@dataclass(frozen=True)
class Answer:
    status: int
    headers: dict[str, str]
    body: str
    messages: list[tuple[int, str]] = field(default_factory=list)  # for the next page: a level and a text

    @staticmethod
    def of(response: HttpResponse, messages: list[tuple[int, str]]) -> "Answer":
        return Answer(response.status_code, dict(response.headers), response.text, messages)

    def as_response(self) -> HttpResponse:
        if self.status == HttpResponseRedirect.status_code:
            return HttpResponseRedirect(self.headers["Location"], headers=self.headers)
        return HttpResponse(self.body, status=self.status, headers=self.headers)

    def seal(self, secret: bytes) -> bytes:
        """Encrypted, since an answer may show a new API token or an invitation's link."""
        return _cipher(secret).encrypt(zlib.compress(json.dumps(asdict(self)).encode()))

    @staticmethod
    def unseal(sealed: bytes, secret: bytes) -> "Answer":
        return Answer(**json.loads(zlib.decompress(_cipher(secret).decrypt(sealed))))


def _cipher(secret: bytes) -> Fernet:
    return Fernet(base64.urlsafe_b64encode(secret))

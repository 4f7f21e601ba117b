"""Whose wrong passwords django-axes counts together, and the count of wrong API tokens in its table."""

import ipaddress
import unicodedata
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone

IPV6_SUBSCRIBER_BITS = 64
TOKEN_NAME = "API token"  # no counted name has capitals


def counted_name(username: str) -> str:
    """The same for all spellings that sign in as one user. PostgreSQL compares them in upper case."""
    return unicodedata.normalize("NFKC", username).strip().upper().casefold()


def attempted_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    return counted_name((credentials or request.POST).get("username") or "")


def forgive(username: str) -> None:
    AccessAttempt.objects.filter(username=counted_name(username)).delete()


class WrongTokens:
    """Those that came from one address within the time of a lock-out. A row has one token's digest."""

    def __init__(self, request: HttpRequest) -> None:
        self.origin = {"username": TOKEN_NAME, "ip_address": client_address(request)}
        self.since = timezone.now() - settings.AXES_COOLOFF_TIME
        recent = AccessAttempt.objects.filter(**self.origin, attempt_time__gte=self.since)
        self.counts = dict(recent.values_list("user_agent", "failures_since_start"))

    def lock_out(self, digest: str) -> bool:
        """Many different ones are guesses, and lock out every token.

        One that is repeated locks out only itself: an old script must not stop the shop's other scripts.
        """
        return max(len(self.counts), self.counts.get(digest, 0)) >= settings.AXES_FAILURE_LIMIT

    def add(self, digest: str) -> None:
        AccessAttempt.objects.filter(**self.origin, attempt_time__lt=self.since).delete()
        AccessAttempt.objects.update_or_create(
            **self.origin,
            user_agent=digest,
            create_defaults={"failures_since_start": 1},
            defaults={"failures_since_start": F("failures_since_start") + 1},
        )


def client_address(request: HttpRequest) -> str | None:
    # The proxy appends the address that it saw. Anything before that is the client's own claim.
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2] if settings.BEHIND_PROXY else ""
    return _subscriber(forwarded) or _subscriber(request.META.get("REMOTE_ADDR", ""))


def _subscriber(text: str) -> str | None:
    try:
        address = ipaddress.ip_address(text.strip())
    except ValueError:
        return None
    if isinstance(address, ipaddress.IPv4Address):
        return str(address)
    network = ipaddress.IPv6Network((int(address), IPV6_SUBSCRIBER_BITS), strict=False)
    return str(address.ipv4_mapped or network.network_address)

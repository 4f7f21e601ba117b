"""Whose wrong passwords django-axes counts together."""

import ipaddress
import unicodedata
from typing import Any

from django.conf import settings
from django.http import HttpRequest

IPV6_SUBSCRIBER_BITS = 64


def counted_name(username: str) -> str:
    """The same for all spellings that sign in as one user. PostgreSQL compares them in upper case."""
    return unicodedata.normalize("NFKC", username).strip().upper().casefold()


def attempted_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    return counted_name((credentials or request.POST).get("username") or "")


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

"""Tokens for the API."""

import secrets
from collections.abc import Sequence

from django.db.models import QuerySet

from funanmart.shops.links import digest_of
from funanmart.shops.models import ApiToken, Membership, Role, Shop

PREFIX = "fm_"  # tells whoever finds a token in a script what it opens
SECRET_BYTES = 24


def issue(maker: Membership, name: str, role: int, outlet_ids: Sequence[int] = ()) -> str:
    """Returns the token's secret, which cannot be had again."""
    secret = PREFIX + secrets.token_hex(SECRET_BYTES)
    ApiToken.objects.create(
        maker=maker,
        name=name,
        role=min(role, Role.ADMIN),
        outlet_ids=list(outlet_ids),
        digest=digest_of(secret),
    )
    return secret


def in_shop(shop: Shop) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(maker__shop=shop).select_related("maker__user").order_by("pk")


def find(secret: str) -> ApiToken | None:
    valid = ApiToken.objects.filter(digest=digest_of(secret), maker__user__is_active=True)
    return valid.select_related("maker__shop", "maker__user").first()

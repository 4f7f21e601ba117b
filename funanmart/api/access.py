"""Who a request is from, and what its text refers to."""

from django.conf import settings
from django.http import HttpRequest
from ninja.errors import HttpError, Throttled
from ninja.security import HttpBearer

from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.reading import name_key
from funanmart.shops import tokens
from funanmart.shops.access import Actor
from funanmart.shops.links import digest_of
from funanmart.shops.models import Role, Shop
from funanmart.shops.throttling import WrongTokens


class ApiRequest(HttpRequest):
    shop: Shop
    actor: Actor


class Token(HttpBearer):
    """A route's `auth`. It hands the route the token's shop, if the token has at least this role."""

    def __init__(self, role: Role) -> None:
        super().__init__()
        self.role = role

    def authenticate(self, request: ApiRequest, token: str) -> Actor | None:  # type: ignore[override]
        wrong, digest = WrongTokens(request), digest_of(token)
        if wrong.lock_out(digest):
            raise Throttled(int(settings.AXES_COOLOFF_TIME.total_seconds()))
        stored = tokens.find(token)
        if stored is None:
            wrong.add(digest)
            return None
        request.shop, request.actor = stored.maker.shop, Actor.from_token(stored)
        if request.actor.role < self.role:
            raise HttpError(403, f"This needs a token with the role {self.role.name.lower()}.")
        return request.actor


VIEWER, STAFF, ADMIN = (Token(role) for role in (Role.VIEWER, Role.STAFF, Role.ADMIN))


def product_with(index: ProductIndex, code: str) -> Product:
    """By its code or a barcode."""
    product = index.with_code(code)
    if product is None:
        raise HttpError(404, f"There is no product “{code}”.")
    return product


def check_outlet(shop: Shop, name: str | None) -> None:
    """A shop has one outlet, which goes by the shop's name."""
    if name and name_key(name) != name_key(str(shop.outlet)):
        raise HttpError(404, f"There is no outlet “{name}”.")

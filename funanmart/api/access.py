"""Who a request is from, and what its text refers to."""

from django.conf import settings
from django.http import HttpRequest
from ninja.errors import HttpError, Throttled
from ninja.security import HttpBearer

from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.purchasing.models import Supplier
from funanmart.reading import name_key
from funanmart.shops import outlets, tokens
from funanmart.shops.access import Actor
from funanmart.shops.links import digest_of
from funanmart.shops.models import Outlet, Role, Shop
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


def supplier_named(shop: Shop, name: str) -> Supplier:
    supplier = Supplier.named(shop, name)
    if supplier is None:
        raise HttpError(404, f"There is no supplier “{name}”.")
    return supplier


def outlet_named(shop: Shop, name: str) -> Outlet:
    """The only outlet also goes by the shop's name."""
    outlet = outlets.named(shop, name)
    if outlet is None and name_key(name) == name_key(shop.name) and not shop.has_outlets:
        return shop.outlet
    if outlet is None:
        raise HttpError(404, f"There is no outlet “{name}”.")
    return outlet


def outlets_for(request: ApiRequest, name: str | None) -> list[Outlet]:
    """The one of that name, or without a name all that the token may see."""
    chosen = [outlet_named(request.shop, name)] if name else request.actor.outlets_in(request.shop)
    if not chosen or not request.actor.works_at(chosen[0].pk):
        raise HttpError(403, "This token is held to other outlets.")
    return chosen


def one_outlet(request: ApiRequest, name: str | None) -> Outlet:
    """A name is needed only where there is a choice."""
    first, *others = outlets_for(request, name)
    if others:
        raise HttpError(422, f"outlet: Name one of {', '.join(f'“{each}”' for each in (first, *others))}.")
    return first

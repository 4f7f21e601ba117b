"""The one place that decides who may see and change what."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib.auth import middleware
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRefresh
from django_htmx.middleware import HtmxDetails

from funanmart.shops.models import ApiToken, Membership, Role, Shop, User

View = Callable[..., HttpResponseBase]


@dataclass(frozen=True)
class Actor:
    """Who does something in a shop: a member, in person or through one of their API tokens."""

    user: User
    role: int
    token_name: str = ""

    @staticmethod
    def from_token(token: ApiToken) -> "Actor":
        """A token may never do more than its maker may do today."""
        return Actor(token.maker.user, min(token.role, token.maker.role), token.name)

    def __str__(self) -> str:
        return f"{self.user.username} ({self.token_name})" if self.token_name else self.user.username


class UserRequest(HttpRequest):
    user: User
    htmx: HtmxDetails


class ShopRequest(UserRequest):
    membership: Membership
    actor: Actor


def shops_of(user: User) -> QuerySet[Shop]:
    return Shop.objects.filter(memberships__user=user)


def shop_view(*, get: Role | None = None, post: Role | None = None) -> Callable[[View], View]:
    """Hand the view its shop, if the user has the role that the request's method needs.

    A method without a role is not allowed. To an outsider the shop does not exist.
    """
    roles = {method: role for method, role in (("GET", get), ("HEAD", get), ("POST", post)) if role}

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: ShopRequest, shop_id: int, **kwargs: Any) -> HttpResponseBase:
            memberships = Membership.objects.select_related("shop")
            request.membership = get_object_or_404(memberships, user=request.user, shop_id=shop_id)
            if request.method not in roles:
                return HttpResponseNotAllowed(list(roles))
            if request.membership.role < roles[request.method]:
                raise PermissionDenied
            request.actor = Actor(request.user, request.membership.role)
            with timezone.override(request.membership.shop.zone):
                response = view(request, request.membership.shop, **kwargs)
            add_never_cache_headers(response)  # the till's computer is often shared
            return response

        return checked

    return decorate


class LoginRequiredMiddleware(middleware.LoginRequiredMiddleware):
    def handle_no_permission(self, request: Any, view_func: Any) -> Any:
        # Following a redirect, htmx would put the sign-in page inside a part of this one.
        if request.htmx:
            return HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)

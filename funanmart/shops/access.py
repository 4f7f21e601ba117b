"""The one place that decides who may see and change what."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib.auth import middleware
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRefresh
from django_htmx.middleware import HtmxDetails

from funanmart.shops.models import ApiToken, Membership, Outlet, Place, Role, Shop, User

View = Callable[..., HttpResponseBase]


@dataclass(frozen=True)
class Actor:
    """Who does something in a shop: a member, in person or through one of their API tokens."""

    user: User
    role: int
    token_name: str = ""
    held_to: frozenset[int] | None = None  # the ids of its outlets; None for all

    @staticmethod
    def from_membership(member: Membership) -> "Actor":
        return Actor(member.user, member.role, held_to=_held_to(member))

    @staticmethod
    def from_token(token: ApiToken) -> "Actor":
        """A token may never do more than its maker may do today."""
        limits = [ids for ids in (_held_to(token), _held_to(token.maker)) if ids is not None]
        held_to = frozenset.intersection(*limits) if limits else None
        return Actor(token.maker.user, min(token.role, token.maker.role), token.name, held_to)

    def works_at(self, outlet_id: int | None) -> bool:
        """None stands for all outlets together."""
        return self.held_to is None or outlet_id in self.held_to

    def outlets_in(self, shop: Shop) -> list[Outlet]:
        return [outlet for outlet in shop.outlets.all() if self.works_at(outlet.pk)]

    def sees(self, rows: QuerySet[Any], *fields: str, shared: bool = False) -> QuerySet[Any]:
        """The rows that have one of its outlets in one of these fields, or, if `shared`, no outlet."""
        if self.held_to is None:
            return rows
        allowed = Q(outlet=None) if shared else Q()
        for field in fields or ["outlet"]:
            allowed |= Q(**{f"{field}__in": self.held_to})
        return rows.filter(allowed)

    def __str__(self) -> str:
        return f"{self.user.username} ({self.token_name})" if self.token_name else self.user.username


def _held_to(holder: Membership | ApiToken) -> frozenset[int] | None:
    """An admin's work is about the whole shop, so only lower roles can be held to outlets."""
    return frozenset(holder.outlet_ids) if holder.outlet_ids and holder.role < Role.ADMIN else None


class UserRequest(HttpRequest):
    user: User
    htmx: HtmxDetails


class ShopRequest(UserRequest):
    membership: Membership
    actor: Actor
    outlets: list[Outlet]  # those that the user works at
    has_outlets: bool  # as the shop's, without another query
    outlet: Outlet  # the one that the request names, or else the last that was chosen
    place: Place  # for a page that can show all outlets together, as it does unless one is named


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
            memberships = Membership.objects.select_related("shop", "user")
            request.membership = get_object_or_404(memberships, user=request.user, shop_id=shop_id)
            if request.method not in roles:
                return HttpResponseNotAllowed(list(roles))
            if request.membership.role < roles[request.method]:
                raise PermissionDenied
            request.actor = Actor.from_membership(request.membership)
            _choose_outlet(request, request.membership.shop)
            with timezone.override(request.membership.shop.zone):
                response = view(request, request.membership.shop, **kwargs)
            add_never_cache_headers(response)  # the till's computer is often shared
            return response

        return checked

    return decorate


def _choose_outlet(request: ShopRequest, shop: Shop) -> None:
    """A form names its outlet, so that a choice made since in another tab cannot send it elsewhere."""
    every = list(shop.outlets.all())
    request.outlets = [outlet for outlet in every if request.actor.works_at(outlet.pk)]
    request.has_outlets = len(every) > 1
    by_id, key = {str(outlet.pk): outlet for outlet in request.outlets}, f"outlet-in-{shop.pk}"
    named = request.POST.get("outlet") or request.GET.get("outlet")
    if not by_id or (named and named not in by_id):
        raise Http404
    usual = min(request.outlets, key=lambda outlet: (outlet.is_closed, outlet.is_store_room))
    request.outlet = by_id.get(named or request.session.get(key, ""), usual)
    is_whole = request.has_outlets and not named and request.actor.held_to is None
    request.place = shop if is_whole else request.outlet
    if named and request.method == "GET" and not request.htmx and request.session.get(key) != named:
        request.session[key] = named


class LoginRequiredMiddleware(middleware.LoginRequiredMiddleware):
    def handle_no_permission(self, request: Any, view_func: Any) -> Any:
        # Following a redirect, htmx would put the sign-in page inside a part of this one.
        if request.htmx:
            return HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)

"""The Team tab of the settings."""

from urllib.parse import urlsplit

from django.contrib import messages
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from funanmart.once.forms import mark_saved
from funanmart.shops import links, team
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Invitation, Link, Membership, PasswordReset, Role, Shop
from funanmart.shops.stale import locks_shop
from funanmart.shops.team_forms import InvitationForm, MemberForm
from funanmart.ui import formats
from funanmart.wording import UserError

THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


@shop_view(get=Role.VIEWER)
def members(request: ShopRequest, shop: Shop) -> HttpResponse:
    context = {
        "members": shop.memberships.select_related("user").order_by("-role", Lower("user__username")),
        "invitations": links.open_invitations(shop),
        "is_last_owner": team.is_last_owner(request.membership),
    }
    return render(request, "shops/team.html", context)


@shop_view(get=Role.OWNER, post=Role.OWNER)
@locks_shop
def member(request: ShopRequest, shop: Shop, member_id: int) -> HttpResponse:
    chosen = _member(shop, member_id)
    form = MemberForm(shop, chosen, request.POST or None)
    if form.is_valid():
        try:
            outlet_ids = form.changes().get("outlet_ids")
            team.change_role(chosen, form.cleaned_data["role"], request.membership, outlet_ids)
        except UserError as error:
            form.add_error("role", formats.say(error.message))
        else:
            messages.success(request, _("Role saved."))
            return redirect("shops:team", shop.pk)
    context = {
        "member": chosen,
        "form": form,
        "obstacle": links.obstacle_to_reset(request.membership, chosen.user),
    }
    return render(request, "shops/member.html", context)


@shop_view(post=Role.OWNER)
def remove(request: ShopRequest, shop: Shop, member_id: int) -> HttpResponse:
    chosen = _member(shop, member_id)
    try:
        team.remove(chosen, by=request.membership)
    except UserError as error:
        return _refused(request, error)
    messages.success(request, _("%(name)s is no longer in this shop.") % {"name": chosen.user.username})
    return redirect("my_shops") if chosen == request.membership else redirect("shops:team", shop.pk)


@shop_view(post=Role.VIEWER)
def leave(request: ShopRequest, shop: Shop) -> HttpResponse:
    try:
        team.remove(request.membership)
    except UserError as error:
        return _refused(request, error)
    messages.success(request, _("You have left %(shop)s.") % {"shop": shop.name})
    return redirect("my_shops")


@shop_view(get=Role.OWNER, post=Role.OWNER)
def invite(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = InvitationForm(shop, request.POST or None)
    if form.is_valid():
        return _show_once(request, "join", *links.invite(request.membership, **form.cleaned_data))
    return render(request, "shops/invite.html", {"form": form})


@shop_view(post=Role.OWNER)
def withdraw(request: ShopRequest, shop: Shop, invitation_id: int) -> HttpResponse:
    get_object_or_404(Invitation, maker__shop=shop, pk=invitation_id).delete()
    messages.success(request, _("That link no longer works."))
    return redirect("shops:team", shop.pk)


@shop_view(get=Role.OWNER, post=Role.OWNER)
def offer_reset(request: ShopRequest, shop: Shop, member_id: int) -> HttpResponse:
    chosen = _member(shop, member_id)
    if request.method != "POST":  # such as a change of language on the page that showed the link
        return redirect("shops:member", shop.pk, chosen.pk)
    if "withdraw" in request.POST:
        PasswordReset.objects.filter(member=chosen).delete()
        messages.success(request, _("That link no longer works."))
        return redirect("shops:member", shop.pk, chosen.pk)
    try:
        return _show_once(request, "reset_password", *links.offer_reset(request.membership, chosen))
    except UserError as error:
        return _refused(request, error)


def _member(shop: Shop, member_id: int) -> Membership:
    return get_object_or_404(shop.memberships.select_related("user"), pk=member_id)


def _refused(request: ShopRequest, error: UserError) -> HttpResponse:
    messages.error(request, formats.say(error.message))
    return redirect("shops:team", request.membership.shop_id)


def _show_once(request: ShopRequest, route: str, link: Link, secret: str) -> HttpResponse:
    """In the answer itself: to outlast a redirect, the secret would have to be stored readably."""
    mark_saved(request)
    address = request.build_absolute_uri(reverse(route, args=[secret]))
    context = {"link": link, "address": address, "is_local": urlsplit(address).hostname in THIS_COMPUTER}
    return render(request, "shops/new_link.html", context)

"""The API tab of the settings."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from funanmart.once.forms import mark_saved
from funanmart.shops import tokens
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.shops.team_forms import ROLES, RoleForm


class TokenForm(RoleForm):
    name = forms.CharField(label=_("What is it for?"), max_length=100)
    role = forms.TypedChoiceField(
        label=_("Role"),
        choices=[(role, label) for role, label in ROLES if role <= Role.ADMIN],
        coerce=int,
        initial=Role.STAFF.value,
        widget=forms.RadioSelect,
    )

    field_order = ["name", "role"]


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
def token_list(request: ShopRequest, shop: Shop) -> HttpResponse:
    form, secret = TokenForm(shop, request.POST or None), None
    if form.is_valid():
        # Shown in this very answer: to outlast a redirect, the secret would have to be stored readably.
        secret = tokens.issue(request.membership, **form.cleaned_data)
        mark_saved(request)
        form = TokenForm(shop)
    return render(
        request, "shops/tokens.html", {"form": form, "secret": secret, "tokens": tokens.in_shop(shop)}
    )


@shop_view(post=Role.ADMIN)
def revoke(request: ShopRequest, shop: Shop, token_id: int) -> HttpResponse:
    get_object_or_404(tokens.in_shop(shop), pk=token_id).delete()
    messages.success(request, gettext("That token no longer works."))
    return redirect("shops:tokens", shop.pk)

"""Joining a shop and setting a password. Opening a link only shows a form, since chat apps preview links."""

from functools import wraps
from typing import Any

from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from funanmart.shops import links, throttling
from funanmart.shops.access import UserRequest, View
from funanmart.shops.forms import AccountForm
from funanmart.shops.models import User
from funanmart.shops.team_forms import ChangePasswordForm, NewPasswordForm
from funanmart.shops.views import PASSWORD_BACKEND


def link_view(view: View) -> View:
    @login_not_required
    @never_cache
    @sensitive_post_parameters()
    @wraps(view)
    def checked(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        try:
            return view(request, **kwargs)
        except links.DeadLinkError:
            return render(request, "shops/dead_link.html", status=404)

    return checked


@link_view
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = links.find_invitation(secret)
    context: dict[str, Any] = {"invitation": invitation}
    if isinstance(request.user, User):
        if request.method == "POST":
            return redirect(links.accept(secret, request.user))
        context["is_member"] = request.user.memberships.filter(shop=invitation.maker.shop).exists()
    else:
        form = context["form"] = AccountForm(request.POST or None)
        if form.is_valid():
            user = form.save(commit=False)
            shop = links.accept(secret, user)
            auth.login(request, user, backend=PASSWORD_BACKEND)
            return redirect(shop)
    return render(request, "shops/join.html", context)


@link_view
def reset_password(request: HttpRequest, secret: str) -> HttpResponse:
    user = links.find_reset(secret).member.user
    form = NewPasswordForm(user, request.POST or None)
    if form.is_valid():
        user = links.reset_password(secret, form.cleaned_data["new_password1"])
        auth.login(request, user, backend=PASSWORD_BACKEND)
        messages.success(request, _("Your password was changed."))
        return redirect("home")
    return render(request, "shops/password.html", {"form": form})


@never_cache
@sensitive_post_parameters()
def change_password(request: UserRequest) -> HttpResponse:
    form = ChangePasswordForm(request)
    if form.is_valid():
        auth.update_session_auth_hash(request, form.save())
        throttling.forgive(request.user.username)
        messages.success(request, _("Your password was changed."))
        return redirect("home")
    return render(request, "shops/password.html", {"form": form})

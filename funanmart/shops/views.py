from typing import Any

from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from funanmart.shops import founding
from funanmart.shops.access import ShopRequest, UserRequest, shop_view, shops_of
from funanmart.shops.forms import AccountForm, DeleteShopForm, SetupTokenForm, ShopForm
from funanmart.shops.models import Role, Shop

PASSWORD_BACKEND = "django.contrib.auth.backends.ModelBackend"


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if not founding.needs_setup():
        return redirect("home")
    account_form, shop_form = AccountForm(request.POST or None), ShopForm(request.POST or None)
    token_form = SetupTokenForm(request.POST or None)
    if token_form.is_valid() and account_form.is_valid() and shop_form.is_valid():
        owner = account_form.save(commit=False)
        if founding.claim_installation(owner, shop_form.instance):
            auth.login(request, owner, backend=PASSWORD_BACKEND)
        return redirect("home")
    context = {"token_form": token_form, "account_form": account_form, "shop_form": shop_form}
    return render(request, "shops/setup.html", context)


class SignIn(LoginView):
    template_name = "shops/login.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("setup") if founding.needs_setup() else super().get(request, *args, **kwargs)


@require_safe
def home(request: UserRequest) -> HttpResponse:
    own_shops = shops_of(request.user).filter(is_sample=False)[:2]
    return redirect(own_shops[0]) if len(own_shops) == 1 else redirect("my_shops")


@require_safe
def my_shops(request: UserRequest) -> HttpResponse:
    memberships = request.user.memberships.select_related("shop").order_by("shop")
    return render(request, "shops/my_shops.html", {"memberships": memberships})


def new_shop(request: UserRequest) -> HttpResponse:
    form = ShopForm(request.POST or None)
    if form.is_valid():
        return redirect(founding.found_shop(form.instance, request.user))
    own_shops = Shop.objects.filter(
        memberships__user=request.user, memberships__role__gte=Role.ADMIN, is_sample=False
    )
    return render(request, "shops/new_shop.html", {"shop_form": form, "own_shops": own_shops})


@shop_view(get=Role.VIEWER)
def menu(request: ShopRequest, shop: Shop) -> HttpResponse:
    return render(request, "shops/menu.html")


@shop_view(get=Role.OWNER, post=Role.OWNER)
def delete(request: ShopRequest, shop: Shop) -> HttpResponseBase:
    form = DeleteShopForm(shop, request.POST if request.method == "POST" else None)
    if form.is_valid():
        founding.delete_shop(shop)
        messages.success(request, _("%(shop)s was deleted.") % {"shop": shop.name})
        return redirect("home")
    return render(request, "shops/delete.html", {"form": form})

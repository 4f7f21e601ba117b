"""Django's admin site, for the operator of the server. No role in a shop gives access to it."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth import admin as auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.decorators import method_decorator

from funanmart.jobs.models import Job
from funanmart.shops import team
from funanmart.shops.models import Membership, Shop, User
from funanmart.ui import formats
from funanmart.wording import UserError


class OperatorSite(admin.AdminSite):
    site_header = site_title = "FunanMart"

    def has_permission(self, request: HttpRequest) -> bool:
        return isinstance(request.user, User) and request.user.is_active and request.user.is_superuser

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """There is one sign-in form, so there is one place where wrong passwords are counted."""
        if self.has_permission(request):
            return redirect("admin:index")
        if request.user.is_authenticated:
            raise PermissionDenied
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))


site = OperatorSite()


class NoDeleting(admin.ModelAdmin):
    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class NoAdding(admin.ModelAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False


@admin.register(User, site=site)
class UserAdmin(NoDeleting, auth.UserAdmin):
    """An account is switched off instead of deleted, which could leave a shop without an owner."""

    list_display = ["username", "is_active", "is_superuser", "last_login"]
    list_filter = ["is_active", "is_superuser"]
    fieldsets = [(None, {"fields": ["username", "password", "is_active", "is_superuser", "last_login"]})]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["username", "last_login"] if obj else []


@admin.register(Shop, site=site)
class ShopAdmin(NoAdding, NoDeleting):
    list_display = ["name", "country", "is_sample", "created_at"]
    search_fields = ["name"]
    readonly_fields = ["country", "currency", "time_zone", "is_sample", "data_version", "created_at"]

    def save_model(self, request: HttpRequest, obj: Shop, form: Any, change: bool) -> None:
        obj.save(update_fields=["name"])  # a worker may be raising the data version


@admin.register(Membership, site=site)
class MembershipAdmin(admin.ModelAdmin):
    """Changes go through `team`, so the last owner stays here too."""

    list_display = ["user", "shop", "role"]
    list_filter = ["role"]
    search_fields = ["user__username", "shop__name"]
    actions = None
    exclude = ["outlet_ids"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["user", "shop"] if obj else []

    def save_model(self, request: HttpRequest, obj: Membership, form: Any, change: bool) -> None:
        if change:
            team.change_role(obj, obj.role)
        else:
            obj.save()

    def delete_model(self, request: HttpRequest, obj: Membership) -> None:
        team.remove(obj)

    def change_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._explaining(super().change_view, request, *args, **kwargs)

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._explaining(super().delete_view, request, *args, **kwargs)

    def _explaining(self, view: Any, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return view(request, *args, **kwargs)
        except UserError as error:
            messages.error(request, formats.say(error.message))
            return redirect("admin:shops_membership_changelist")


@admin.register(Job, site=site)
class JobAdmin(NoAdding, NoDeleting):
    """To read only: workers act on these rows."""

    list_display = ["id", "shop", "kind", "step", "state", "attempts", "created_at", "ended_at"]
    list_filter = ["state", "kind", "step"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

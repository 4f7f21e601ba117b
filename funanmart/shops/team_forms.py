from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth import forms as auth
from django.utils.translation import gettext_lazy as _

from funanmart.shops.access import UserRequest
from funanmart.shops.models import Membership, Role, Shop
from funanmart.shops.stale import EditForm

ROLES = [
    (Role.VIEWER.value, _("Viewer: looks at everything, changes nothing")),
    (Role.STAFF.value, _("Staff: also uploads sales, counts stock and orders")),
    (Role.ADMIN.value, _("Admin: also changes products, categories and settings")),
    (Role.OWNER.value, _("Owner: also manages the team, and can delete the shop")),
]


class RoleForm(forms.Form):
    role = forms.TypedChoiceField(
        label=_("Role"), choices=ROLES, coerce=int, initial=Role.STAFF.value, widget=forms.RadioSelect
    )

    def __init__(self, shop: Shop, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if shop.has_outlets:
            self.fields["outlet_ids"] = forms.TypedMultipleChoiceField(
                label=_("Only at these outlets"),
                choices=[(outlet.pk, str(outlet)) for outlet in shop.outlets.all()],
                coerce=int,
                required=False,
                widget=forms.CheckboxSelectMultiple,
                help_text=_("Tick none for all outlets."),
            )

    def clean(self) -> None:
        if self.cleaned_data.get("outlet_ids") and self.cleaned_data.get("role", 0) >= Role.ADMIN:
            self.add_error(
                "outlet_ids", _("Admins and owners work at all outlets. Tick none, or change the role.")
            )


class MemberForm(EditForm, RoleForm):
    def __init__(self, shop: Shop, member: Membership, data: Any) -> None:
        super().__init__(shop, data, initial={"role": member.role, "outlet_ids": member.outlet_ids})


class InvitationForm(RoleForm):
    note = forms.CharField(
        label=_("Who is it for?"),
        max_length=100,
        required=False,
        help_text=_("Only to help you tell your invitations apart."),
    )
    field_order = ["note", "role"]


class NewPasswordForm(auth.SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = _("At least 8 characters.")
        self.fields["new_password2"].help_text = ""


class ChangePasswordForm(NewPasswordForm, auth.PasswordChangeForm):
    def __init__(self, request: UserRequest) -> None:
        super().__init__(request.user, request.POST or None)
        self.request = request

    def clean_old_password(self) -> str:
        """Checked as a sign-in is, so that wrong ones count towards the same lock-out."""
        password = self.cleaned_data["old_password"]
        if authenticate(self.request, username=self.user.username, password=password) != self.user:
            raise forms.ValidationError(self.error_messages["password_incorrect"], "password_incorrect")
        return password

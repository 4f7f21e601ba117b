from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views.i18n import set_language

from funanmart.shops import account_views, team_views, token_views, views

app_name = "shops"

urlpatterns = [
    path("menu/", views.menu, name="menu"),
    path("settings/delete/", views.delete, name="delete"),
    path("settings/api/", token_views.token_list, name="tokens"),
    path("settings/api/<int:token_id>/revoke/", token_views.revoke, name="revoke_token"),
    path("settings/team/", team_views.members, name="team"),
    path("settings/team/leave/", team_views.leave, name="leave"),
    path("settings/team/<int:member_id>/", team_views.member, name="member"),
    path("settings/team/<int:member_id>/remove/", team_views.remove, name="remove_member"),
    path("settings/team/<int:member_id>/password/", team_views.offer_reset, name="offer_reset"),
    path("settings/team/invite/", team_views.invite, name="invite"),
    path(
        "settings/team/invite/<int:invitation_id>/withdraw/", team_views.withdraw, name="withdraw_invitation"
    ),
]

account_patterns = [
    path("", views.home, name="home"),
    path("setup/", views.setup, name="setup"),
    path("login/", views.SignIn.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/", account_views.change_password, name="change_password"),
    path("password/<slug:secret>/", account_views.reset_password, name="reset_password"),
    path("join/<slug:secret>/", account_views.join, name="join"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("shops/", views.my_shops, name="my_shops"),
    path("shops/new/", views.new_shop, name="new_shop"),
]

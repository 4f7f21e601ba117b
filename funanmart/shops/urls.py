from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views.i18n import set_language

from funanmart.shops import views

app_name = "shops"

urlpatterns = [
    path("menu/", views.menu, name="menu"),
    path("settings/", views.settings, name="settings"),
    path("settings/delete/", views.delete, name="delete"),
]

account_patterns = [
    path("", views.home, name="home"),
    path("setup/", views.setup, name="setup"),
    path("login/", views.SignIn.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("shops/", views.my_shops, name="my_shops"),
    path("shops/new/", views.new_shop, name="new_shop"),
]

from django.urls import path

from funanmart.operations import views

app_name = "operations"

urlpatterns = [
    path("", views.settings, name="settings"),
    path("data/", views.data, name="data"),
    path("data/download/", views.download, name="download"),
]

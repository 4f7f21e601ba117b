from django.urls import path

from funanmart.operations import views

app_name = "operations"

urlpatterns = [
    path("", views.data, name="data"),
    path("download/", views.download, name="download"),
]

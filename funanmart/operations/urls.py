from django.urls import path

from funanmart.operations import outlet_views, views

app_name = "operations"

urlpatterns = [
    path("", views.settings, name="settings"),
    path("outlets/", outlet_views.outlet_list, name="outlets"),
    path("outlets/new/", outlet_views.edit, name="new_outlet"),
    path("outlets/<int:outlet_id>/", outlet_views.edit, name="outlet"),
    path("outlets/<int:outlet_id>/delete/", outlet_views.delete, name="delete_outlet"),
    path("data/", views.data, name="data"),
    path("data/download/", views.download, name="download"),
]

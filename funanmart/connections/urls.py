from django.urls import path

from funanmart.connections import sharing, views

app_name = "connections"

urlpatterns = [
    path("manifest.webmanifest", sharing.manifest, name="manifest"),
    path("sales/share/", sharing.share, name="share"),
    path("sales/connect/", views.ways_in, name="ways_in"),
    path("sales/connect/<slug:till>/", views.till_page, name="till"),
    path("sales/connect/<slug:till>/pull/", views.pull, name="pull"),
    path("sales/connect/<slug:till>/delete/", views.disconnect, name="disconnect"),
]

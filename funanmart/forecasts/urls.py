from django.urls import path

from funanmart.forecasts import event_views, override_views, views

app_name = "forecasts"

urlpatterns = [
    path("forecasts/", views.series, {"level": "total"}, name="shop"),
    path("forecasts/categories/<int:subject_id>/", views.series, {"level": "category"}, name="category"),
    path("forecasts/products/<int:subject_id>/", views.series, {"level": "product"}, name="product"),
    path("forecasts/export/", views.export_options, name="export"),
    path("forecasts/download/", views.download_run, name="download"),
    path("forecasts/runs/", views.runs, name="runs"),
    path("forecasts/refresh/", views.refresh, name="refresh"),
    path("calendar/", event_views.events, name="events"),
    path("calendar/closure/", event_views.add, {"closure": True}, name="add_closure"),
    path("calendar/event/", event_views.add, {"closure": False}, name="add_event"),
    path("calendar/<int:event_id>/delete/", event_views.delete, name="delete_event"),
    path("calendar/closure/<int:closure_id>/delete/", event_views.delete, name="delete_closure"),
    path("calendar/figures/", override_views.figures, name="overrides"),
    path("calendar/figures/add/", override_views.add, name="add_override"),
    path("calendar/figures/<int:override_id>/delete/", override_views.delete, name="delete_override"),
    path("settings/forecast/", views.settings, name="settings"),
]

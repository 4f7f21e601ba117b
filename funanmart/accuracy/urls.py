from django.urls import path

from funanmart.accuracy import views

app_name = "accuracy"

urlpatterns = [
    path("", views.accuracy, name="page"),
    path("check/", views.check, name="check"),
    path("compare/", views.compare, name="compare"),
    path("replay/", views.replay_orders, name="replay"),
    path("adopt/", views.adopt, name="adopt"),
    path("tables/<slug:name>/", views.download_table, name="table"),
]

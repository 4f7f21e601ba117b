from django.urls import path

from funanmart.promotions import views

app_name = "promotions"

urlpatterns = [
    path("", views.promotions, name="list"),
    path("add/", views.add, name="add"),
    path("<int:promotion_id>/delete/", views.delete, name="delete"),
    path("sheet/", views.sheet, name="sheet"),
    path("download/", views.download_sheet, name="download"),
    path("found/", views.found, name="found"),
]

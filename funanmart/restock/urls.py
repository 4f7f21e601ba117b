from django.urls import path

from funanmart.restock import views

app_name = "restock"

urlpatterns = [
    path("", views.restock_list, name="list"),
    path("restock/download/", views.download_list, name="download"),
    path("restock/<int:product_id>/count/", views.count, name="count"),
    path("settings/ordering/", views.settings, name="settings"),
]

from django.urls import path

from funanmart.stock import views

app_name = "stock"
urlpatterns = [
    path("<int:product_id>/shortage/", views.mark_shortage, name="mark_shortage"),
    path("shortages/<int:shortage_id>/delete/", views.remove_shortage, name="remove_shortage"),
]

from django.urls import path

from funanmart.reports import views

app_name = "reports"

urlpatterns = [
    path("products/<int:product_id>/", views.product, name="product"),
]

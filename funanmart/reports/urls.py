from django.urls import path

from funanmart.reports import views

app_name = "reports"

urlpatterns = [
    path("overview/", views.overview, name="overview"),
    path("overview/<slug:slug>/", views.listing, name="listing"),
    path("products/<int:product_id>/", views.product, name="product"),
]

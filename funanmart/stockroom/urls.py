from django.urls import path

from funanmart.stockroom import views

app_name = "stockroom"
urlpatterns = [
    path("", views.find, name="search"),
    path("<int:product_id>/", views.product_page, name="product"),
    path("expiring/", views.expiring_page, name="expiring"),
    path("count/", views.count_page, name="count"),
    path("count/<int:product_id>/", views.save_count, name="save_count"),
]

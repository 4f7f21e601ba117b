from django.urls import include, path

from funanmart import admin
from funanmart.sample import views as sample
from funanmart.shops.urls import account_patterns

shop_patterns = [
    path("", include("funanmart.restock.urls")),
    path("", include("funanmart.purchasing.urls")),
    path("stock/", include("funanmart.stock.urls")),
    path("stock/", include("funanmart.stockroom.urls")),
    path("", include("funanmart.shops.urls")),
    path("settings/", include("funanmart.operations.urls")),
    path("", include("funanmart.catalog.urls")),
    path("jobs/", include("funanmart.jobs.urls")),
    path("sales/", include("funanmart.sales.urls")),
    path("", include("funanmart.uploads.urls")),
    path("", include("funanmart.connections.urls")),
    path("calendar/promotions/", include("funanmart.promotions.urls")),
    path("", include("funanmart.forecasts.urls")),
    path("", include("funanmart.reports.urls")),
    path("accuracy/", include("funanmart.accuracy.urls")),
]

urlpatterns = [
    *account_patterns,
    path("admin/", admin.site.urls),
    path("api/v1/", include("funanmart.api.urls")),
    path("sample/", sample.open_sample, name="sample"),
    path("shops/<int:shop_id>/", include(shop_patterns)),
]

from django.urls import path

from funanmart.restock import budget_views, views

app_name = "restock"
urlpatterns = [
    path("", views.restock_list, name="list"),
    path("restock/today/", views.today, name="today"),
    path("restock/download/", views.download_list, name="download"),
    path("restock/drafts/", views.make_drafts, name="make_drafts"),
    path("restock/<int:product_id>/why/", views.why, name="why"),
    path("restock/<int:product_id>/count/", views.count, name="count"),
    path("restock/budget/", budget_views.budget, name="budget"),
    path("restock/budget/<int:answer_id>/drafts/", budget_views.make_drafts, name="budget_drafts"),
    path("orders/<int:order_id>/top-up/", views.top_up, name="top_up"),
]

from django.urls import path

from funanmart.restock import budget_views, draft_views, product_views, views

app_name = "restock"
urlpatterns = [
    path("", views.restock_list, name="list"),
    path("restock/today/", views.today, name="today"),
    path("restock/download/", views.download_list, name="download"),
    path("restock/drafts/", draft_views.make_drafts, name="make_drafts"),
    path("restock/transfer/", draft_views.make_transfer, name="make_transfer"),
    path("restock/<int:product_id>/why/", views.why, name="why"),
    path("restock/<int:product_id>/count/", views.count, name="count"),
    path("restock/<int:product_id>/skip/", product_views.skip, name="skip"),
    path("restock/<int:product_id>/stop/", product_views.stop_selling, name="stop_selling"),
    path("restock/quiet/", product_views.quiet_products, name="quiet"),
    path("restock/quiet/<int:product_id>/", product_views.answer_quiet, name="answer_quiet"),
    path("restock/budget/", budget_views.budget, name="budget"),
    path("restock/budget/<int:answer_id>/drafts/", budget_views.make_drafts, name="budget_drafts"),
    path("orders/<int:order_id>/draft/", draft_views.draft, name="draft"),
    path("orders/<int:order_id>/top-up/", draft_views.top_up, name="top_up"),
]

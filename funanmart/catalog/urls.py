from django.urls import path

from funanmart.catalog import category_views, product_views

app_name = "catalog"

urlpatterns = [
    path("products/", product_views.products, name="products"),
    path("products/new/", product_views.add, name="new_product"),
    path("products/<int:product_id>/parts/", product_views.set_part, name="set_part"),
    path("products/<int:product_id>/edit/", product_views.edit, name="edit_product"),
    path("products/<int:product_id>/unmerge/", product_views.unmerge, name="unmerge_product"),
    path("categories/", category_views.categories, name="categories"),
    path("categories/<int:category_id>/", category_views.category, name="category"),
    path("categories/codes/", category_views.name_codes, name="name_codes"),
]

from django.urls import URLPattern, URLResolver, include, path

from funanmart.uploads import sheet_views, views

app_name = "uploads"

upload_patterns = [
    path("", views.uploads, name="list"),
    path("template/", views.template, name="template"),
    path("<int:upload_id>/", views.upload, name="upload"),
    path("<int:upload_id>/answer/", views.answer, name="answer"),
    path("<int:upload_id>/units/", views.answer_units, name="units"),
    path("<int:upload_id>/outlets/", views.place, name="place"),
    path("<int:upload_id>/columns/", views.choose_columns, name="columns"),
    path("<int:upload_id>/confirm/", views.confirm, name="confirm"),
    path("<int:upload_id>/abandon/", views.abandon, name="abandon"),
    path("<int:upload_id>/undo/", views.undo, name="undo"),
    path("<int:upload_id>/redo/", views.redo, name="redo"),
    path("<int:upload_id>/left-out/", views.left_out, name="left_out"),
]
SHEETS_UNDER = {
    "counts": "restock/counts/",
    "terms": "suppliers/terms/",
    "suppliers": "suppliers/",
    "categories": "categories/",
}

urlpatterns: list[URLPattern | URLResolver] = [path("sales/", include(upload_patterns))]
for kind, under in SHEETS_UNDER.items():
    urlpatterns += [
        path(f"{under}sheet/", sheet_views.page, {"kind": kind}, name=f"{kind}_sheet"),
        path(f"{under}sheet/download/", sheet_views.download_sheet, {"kind": kind}, name=f"download_{kind}"),
    ]

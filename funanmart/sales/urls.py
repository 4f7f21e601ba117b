from django.urls import path

from funanmart.sales import views

app_name = "sales"

urlpatterns = [
    path("", views.uploads, name="uploads"),
    path("template/", views.template, name="template"),
    path("<int:upload_id>/", views.upload, name="upload"),
    path("<int:upload_id>/answer/", views.answer, name="answer"),
    path("<int:upload_id>/columns/", views.choose_columns, name="columns"),
    path("<int:upload_id>/confirm/", views.confirm, name="confirm"),
    path("<int:upload_id>/abandon/", views.abandon, name="abandon"),
    path("<int:upload_id>/undo/", views.undo, name="undo"),
    path("<int:upload_id>/left-out/", views.left_out, name="left_out"),
]

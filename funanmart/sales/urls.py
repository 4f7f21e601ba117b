from django.urls import path

from funanmart.sales import views

app_name = "sales"

urlpatterns = [
    path("", views.uploads, name="uploads"),
    path("template/", views.template, name="template"),
    path("gaps/", views.answer_gap, name="answer_gap"),
    path("gaps/<int:gap_answer_id>/delete/", views.withdraw_answer, name="withdraw_answer"),
    path("<int:upload_id>/", views.upload, name="upload"),
    path("<int:upload_id>/answer/", views.answer, name="answer"),
    path("<int:upload_id>/columns/", views.choose_columns, name="columns"),
    path("<int:upload_id>/confirm/", views.confirm, name="confirm"),
    path("<int:upload_id>/abandon/", views.abandon, name="abandon"),
    path("<int:upload_id>/undo/", views.undo, name="undo"),
    path("<int:upload_id>/redo/", views.redo, name="redo"),
    path("<int:upload_id>/left-out/", views.left_out, name="left_out"),
]

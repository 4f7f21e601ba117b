from django.urls import path

from funanmart.sales import views

app_name = "sales"

urlpatterns = [
    path("gaps/", views.answer_gap, name="answer_gap"),
    path("gaps/<int:gap_answer_id>/delete/", views.withdraw_answer, name="withdraw_answer"),
]

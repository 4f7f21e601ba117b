from django.urls import path

from funanmart.jobs import views

app_name = "jobs"

urlpatterns = [
    path("", views.panel, name="panel"),
    path("<int:job_id>/cancel/", views.cancel, name="cancel"),
    path("<int:job_id>/retry/", views.retry, name="retry"),
    path("<int:job_id>/hurry/", views.hurry, name="hurry"),
    path("<int:job_id>/dismiss/", views.dismiss, name="dismiss"),
]

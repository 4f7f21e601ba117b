from celery import Celery

from funanmart.startup import configure_environment

configure_environment()
app = Celery("funanmart", include=["funanmart.jobs.worker"])
app.config_from_object("django.conf:settings", namespace="CELERY")

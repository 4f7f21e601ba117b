"""Gives stored days their mode, and uploads the day until which they can be undone whole."""

from datetime import timedelta
from typing import Any

from django.db import migrations
from django.db.models import F
from django.utils import timezone

UNDO_PERIOD = timedelta(days=30)


def fill(apps: Any, schema_editor: Any) -> None:
    now = timezone.now()
    apps.get_model("sales", "SalesDay").objects.filter(upload__replaces=False).update(mode="adds")

    # Replaced days were kept for ever so far. Their 30 days begin now.
    imported = apps.get_model("sales", "Upload").objects.filter(state="imported")
    imported.filter(kind="sales").update(undo_until=now + UNDO_PERIOD)
    imported.filter(kind="items").update(undo_until=F("imported_at") + UNDO_PERIOD)

    # The answer "We were closed" made a closure with this name, in the language of whoever gave it.
    closures = apps.get_model("sales", "Closure").objects
    closures.filter(name__in=["Closed", "Tutup"], last_day__lt=now.date()).update(is_answer=True)

    read_waiting_files_again(apps)


def read_waiting_files_again(apps: Any) -> None:
    """Their previews were made without asking what kind of file they are, or what they would overwrite."""
    jobs = apps.get_model("jobs", "Job").objects
    for upload in apps.get_model("sales", "Upload").objects.filter(state="ready"):
        upload.job = jobs.create(shop_id=upload.shop_id, kind="read", payload={"upload": upload.pk})
        upload.state = "reading"
        upload.save(update_fields=["job", "state"])


class Migration(migrations.Migration):
    dependencies = [("sales", "0009_day_modes_and_undo_period"), ("jobs", "0001_initial")]
    operations = [migrations.RunPython(fill)]

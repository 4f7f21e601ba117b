"""Stored movements keep their order, which was that of their ids."""

from typing import Any

from django.db import migrations
from django.db.models import F


def fill(apps: Any, schema_editor: Any) -> None:
    apps.get_model("stock", "Movement").objects.update(moment=F("pk"))


class Migration(migrations.Migration):
    dependencies = [("stock", "0004_moments")]
    operations = [migrations.RunPython(fill)]

from typing import Any

from django.db import migrations


def add_outlets(apps: Any, schema_editor: Any) -> None:
    outlets, shops = (apps.get_model("shops", name) for name in ("Outlet", "Shop"))
    outlets.objects.bulk_create([outlets(shop=shop) for shop in shops.objects.order_by("pk")])


class Migration(migrations.Migration):
    dependencies = [("shops", "0002_outlets_and_tokens")]
    operations = [migrations.RunPython(add_outlets)]

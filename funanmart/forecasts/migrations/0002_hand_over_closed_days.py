"""Closed weekdays go to the outlet, and events that close the whole shop become closures."""

from typing import Any

from django.db import migrations


def hand_over(apps: Any, schema_editor: Any) -> None:
    outlets = {outlet.shop_id: outlet for outlet in apps.get_model("shops", "Outlet").objects.all()}
    for settings in apps.get_model("forecasts", "ForecastSettings").objects.all():
        outlets[settings.shop_id].closed_weekdays = settings.closed_weekdays
        outlets[settings.shop_id].save()
    closed = apps.get_model("forecasts", "Event").objects.filter(
        uplift_percent=-100, category=None, product=None
    )
    for facts in closed.order_by("pk").values("shop_id", "name", "first_day", "last_day"):
        apps.get_model("sales", "Closure").objects.create(outlet=outlets[facts["shop_id"]], **facts)
    closed.delete()


class Migration(migrations.Migration):
    dependencies = [
        ("forecasts", "0001_initial"),
        ("sales", "0002_sources_and_closures"),
        ("shops", "0003_give_each_shop_an_outlet"),
    ]
    operations = [migrations.RunPython(hand_over)]

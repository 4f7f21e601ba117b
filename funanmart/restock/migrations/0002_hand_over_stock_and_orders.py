"""Suppliers, terms and orders go to `purchasing` with their ids. Counts and deliveries become movements."""

from collections import defaultdict
from itertools import count
from typing import Any

from django.core.management.color import no_style
from django.db import migrations

BATCH_SIZE = 500


def hand_over(apps: Any, schema_editor: Any) -> None:
    movement_ids = count(1)
    for outlet in apps.get_model("shops", "Outlet").objects.order_by("pk"):
        for name in ("OrderSettings", "Supplier", "ProductTerms", "Order", "OrderLine"):
            old, new = (apps.get_model(app, name) for app in ("restock", "purchasing"))
            more = {"outlet": outlet} if name == "Order" else {}
            rows = old.objects.filter(shop=outlet.shop_id).values()
            new.objects.bulk_create([new(**row, **more) for row in rows], BATCH_SIZE)
        make_movements(apps, outlet, movement_ids)

        # The others were worked out from counts and sales, as they now are whenever they are needed.
        marked = apps.get_model("sales", "Shortage").objects.filter(shop=outlet.shop_id, counted_on=None)
        for facts in marked.order_by("pk").values("shop_id", "product_id", "first_day", "last_day"):
            apps.get_model("stock", "Shortage").objects.create(outlet=outlet, **facts)

    given_ids = [*apps.get_app_config("purchasing").get_models(), apps.get_model("stock", "Movement")]
    for statement in schema_editor.connection.ops.sequence_reset_sql(no_style(), given_ids):
        schema_editor.execute(statement)


def make_movements(apps: Any, outlet: Any, movement_ids: Any) -> None:
    """Ids follow the time of recording, which tells a delivery before a count from one after it."""
    model = apps.get_model("stock", "Movement")
    counts = list(
        apps.get_model("restock", "StockCount").objects.filter(shop=outlet.shop_id).select_related("product")
    )
    deliveries = list(apps.get_model("restock", "Delivery").objects.filter(shop=outlet.shop_id))
    entries = [("received", each) for each in deliveries] + [("count", each) for each in counts]
    made = {}
    for kind, old in sorted(
        entries, key=lambda entry: (entry[1].created_at, entry[0] == "count", entry[1].pk)
    ):
        made[kind, old.pk] = model(
            pk=next(movement_ids),
            shop_id=outlet.shop_id,
            outlet=outlet,
            product_id=old.product_id,
            kind=kind,
            day=old.day,
            quantity=old.quantity,
            recorded_at=old.created_at,
        )
    complete_counts(counts, {old.pk: made["count", old.pk] for old in counts})
    model.objects.bulk_create(made.values(), BATCH_SIZE)
    link_deliveries(apps, deliveries, {old.pk: made["received", old.pk] for old in deliveries})


def complete_counts(counts: list[Any], movements: dict[int, Any]) -> None:
    for old in counts:
        movement = movements[old.pk]
        movement.after_closing, movement.is_last_count = old.after_closing, old.is_latest
        if old.part_of_id is None:
            movement.sold_before += old.sold_before
            continue
        whole = movements[old.part_of_id]
        movement.part_of_id, movement.quantity = whole.pk, None
        if old.product.merged_into_id == whole.product_id:
            whole.sold_before += old.sold_before * old.product.merge_factor


def link_deliveries(apps: Any, deliveries: list[Any], movements: dict[int, Any]) -> None:
    """The lines of one van were recorded at the same instant."""
    model = apps.get_model("purchasing", "Delivery")
    vans: dict[int, dict[Any, int]] = defaultdict(dict)
    links = []
    for old in sorted(deliveries, key=lambda delivery: delivery.pk):
        number = vans[old.order_id].setdefault(old.created_at, len(vans[old.order_id]) + 1)
        links.append(
            model(shop_id=old.shop_id, order_id=old.order_id, number=number, movement=movements[old.pk])
        )
    model.objects.bulk_create(links, BATCH_SIZE)


class Migration(migrations.Migration):
    dependencies = [
        ("purchasing", "0001_initial"),
        ("restock", "0001_initial"),
        ("sales", "0003_assign_sources_and_units"),
    ]
    operations = [migrations.RunPython(hand_over)]

"""A delivery was a row for each movement. Those rows become its lines, and its bill counts as paid."""

from decimal import Decimal
from typing import Any

from django.core.management.color import no_style
from django.db import migrations
from django.db.models import F, OuterRef, Subquery

BATCH_SIZE = 500


def make_lines(apps: Any, schema_editor: Any) -> None:
    deliveries = apps.get_model("purchasing", "Delivery").objects
    line_model = apps.get_model("purchasing", "DeliveryLine")
    order_lines = apps.get_model("purchasing", "OrderLine").objects
    costs = {
        (order, product): cost
        for order, product, cost in order_lines.values_list("order", "product", "unit_cost")
    }

    first_rows: dict[tuple[int, int], int] = {}
    lines = []
    stored = deliveries.order_by("pk").values_list(
        "pk", "shop", "order", "number", "movement", "movement__product"
    )
    for pk, shop, order, number, movement, product in stored:
        first_row = first_rows.setdefault((order, number), pk)
        cost = costs.get((order, product))
        # The line keeps the row's id, which the shop's download shows.
        lines.append(
            line_model(pk=pk, shop_id=shop, delivery_id=first_row, movement_id=movement, unit_cost=cost)
        )
    line_model.objects.bulk_create(lines, BATCH_SIZE)
    for statement in schema_editor.connection.ops.sequence_reset_sql(no_style(), [line_model]):
        schema_editor.execute(statement)

    spare_rows = [line.pk for line in lines if line.pk != line.delivery_id]
    for start in range(0, len(spare_rows), BATCH_SIZE):
        deliveries.filter(pk__in=spare_rows[start : start + BATCH_SIZE]).delete()
    day = Subquery(apps.get_model("stock", "Movement").objects.filter(pk=OuterRef("movement")).values("day"))
    deliveries.update(day=day, due_on=day, paid_on=day)


def fill_order_lines(apps: Any, schema_editor: Any) -> None:
    order_lines = apps.get_model("purchasing", "OrderLine").objects
    short = order_lines.filter(order__state__in=["received", "cancelled"], quantity__gt=F("received"))
    short.update(called_off=F("quantity") - F("received"))
    delivered = list(order_lines.filter(received__gt=0).exclude(unit_cost=None))
    for line in delivered:
        line.received_value = round(line.unit_cost * Decimal(str(line.received)), 3)
    order_lines.bulk_update(delivered, ["received_value"], BATCH_SIZE)


def make_offers(apps: Any, schema_editor: Any) -> None:
    """The pack and the cost of the last order that came from each of a product's other suppliers."""
    offer_model = apps.get_model("purchasing", "Offer")
    regular = dict(apps.get_model("purchasing", "ProductTerms").objects.values_list("product", "supplier"))
    delivered = (
        apps.get_model("purchasing", "OrderLine").objects.filter(received__gt=0).exclude(order__supplier=None)
    )
    offers = {}
    for line in delivered.select_related("order").order_by("order__number").iterator():
        supplier = line.order.supplier_id
        if supplier != regular.get(line.product_id) and (line.pack_size or line.unit_cost):
            offers[line.product_id, supplier] = offer_model(
                shop_id=line.shop_id,
                product_id=line.product_id,
                supplier_id=supplier,
                pack_size=line.pack_size,
                unit_cost=line.unit_cost,
                cost_on=line.order.sent_on,
            )
    offer_model.objects.bulk_create(offers.values(), BATCH_SIZE)


class Migration(migrations.Migration):
    dependencies = [("purchasing", "0007_offers_and_bills")]
    operations = [
        migrations.RunPython(make_lines),
        migrations.RunPython(fill_order_lines),
        migrations.RunPython(make_offers),
    ]

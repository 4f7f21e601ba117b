import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0003_units_parts_and_lists"),
        ("sales", "0006_several_outlets"),
        ("shops", "0004_several_outlets"),
        ("stock", "0002_units_parts_and_lists"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="movement",
            name="movements_by_product",
        ),
        migrations.RemoveIndex(
            model_name="movement",
            name="movements_by_kind",
        ),
        migrations.RemoveIndex(
            model_name="movement",
            name="last_counts",
        ),
        migrations.AlterField(
            model_name="movement",
            name="kind",
            field=models.CharField(
                choices=[
                    ("count", "Counted"),
                    ("received", "Goods in"),
                    ("waste", "Spoilt or lost"),
                    ("returned", "Returned to the supplier"),
                    ("moved", "Sent to another outlet"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="movement",
            name="outlet",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="movements",
                to="shops.outlet",
            ),
        ),
        migrations.AlterField(
            model_name="movement",
            name="shop",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="movements", to="shops.shop"
            ),
        ),
        migrations.AddIndex(
            model_name="movement",
            index=models.Index(fields=["product", "outlet", "day"], name="movements_by_product"),
        ),
        migrations.AddIndex(
            model_name="movement",
            index=models.Index(fields=["outlet", "kind", "day"], name="movements_by_kind"),
        ),
        migrations.AddIndex(
            model_name="movement",
            index=models.Index(
                condition=models.Q(("is_last_count", True)), fields=["outlet"], name="last_counts"
            ),
        ),
    ]

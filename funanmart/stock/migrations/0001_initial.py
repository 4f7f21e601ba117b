import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("catalog", "0002_units_and_barcodes"),
        ("shops", "0002_outlets_and_tokens"),
    ]

    operations = [
        migrations.CreateModel(
            name="Shortage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                (
                    "outlet",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="shortages",
                        to="shops.outlet",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="shortages",
                        to="catalog.product",
                    ),
                ),
                (
                    "shop",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="shortages", to="shops.shop"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("count", "Counted"),
                            ("received", "Goods in"),
                            ("waste", "Spoilt or lost"),
                            ("returned", "Returned to the supplier"),
                        ],
                        max_length=10,
                    ),
                ),
                ("day", models.DateField()),
                ("quantity", models.FloatField(null=True)),
                ("at_opening", models.BooleanField(default=False)),
                ("after_closing", models.BooleanField(default=False)),
                ("sold_before", models.FloatField(default=0)),
                ("is_last_count", models.BooleanField(default=False)),
                ("recorded_by", models.CharField(blank=True, max_length=300)),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("taken_back_by", models.CharField(blank=True, max_length=300)),
                ("taken_back_at", models.DateTimeField(blank=True, null=True)),
                (
                    "outlet",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="movements",
                        to="shops.outlet",
                    ),
                ),
                (
                    "part_of",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="parts",
                        to="stock.movement",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="movements",
                        to="catalog.product",
                    ),
                ),
                (
                    "shop",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="movements",
                        to="shops.shop",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["product", "day"], name="movements_by_product"),
                    models.Index(fields=["shop", "kind", "day"], name="movements_by_kind"),
                    models.Index(
                        condition=models.Q(("is_last_count", True)), fields=["shop"], name="last_counts"
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("is_last_count", True)),
                        fields=("product", "outlet"),
                        name="one_last_count",
                    )
                ],
            },
        ),
    ]

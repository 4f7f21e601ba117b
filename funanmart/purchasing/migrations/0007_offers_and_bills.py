import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_log_earlier_uploads"),
        ("purchasing", "0006_leftover_suppliers"),
        ("sales", "0011_held_purchases"),
        ("shops", "0004_several_outlets"),
        ("stock", "0006_expiry_dates"),
    ]

    operations = [
        migrations.AddField(
            model_name="delivery",
            name="cause",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="catalog.cause",
            ),
        ),
        migrations.AddField(
            model_name="delivery",
            name="day",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="delivery",
            name="discount",
            field=models.DecimalField(blank=True, decimal_places=3, max_digits=24, null=True),
        ),
        migrations.AddField(
            model_name="delivery",
            name="due_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="delivery",
            name="invoice_number",
            field=models.CharField(blank=True, max_length=100, verbose_name="Invoice number"),
        ),
        migrations.AddField(
            model_name="delivery",
            name="invoice_total",
            field=models.DecimalField(blank=True, decimal_places=3, max_digits=24, null=True),
        ),
        migrations.AddField(
            model_name="delivery",
            name="marked_paid_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="delivery",
            name="paid_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="orderline",
            name="called_off",
            field=models.FloatField(default=0),
        ),
        migrations.AddField(
            model_name="orderline",
            name="due_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="orderline",
            name="lots_sent",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="orderline",
            name="received_value",
            field=models.DecimalField(blank=True, decimal_places=3, max_digits=24, null=True),
        ),
        migrations.AddField(
            model_name="outletterms",
            name="cost_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="outletterms",
            name="lead_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(120)],
                verbose_name="Days from order to delivery",
            ),
        ),
        migrations.AddField(
            model_name="outletterms",
            name="price_steps",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="outletterms",
            name="returnable",
            field=models.BooleanField(
                blank=True, null=True, verbose_name="The supplier takes it back unsold"
            ),
        ),
        migrations.AddField(
            model_name="productterms",
            name="cost_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="productterms",
            name="lead_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(120)],
                verbose_name="Days from order to delivery",
            ),
        ),
        migrations.AddField(
            model_name="productterms",
            name="price_steps",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="productterms",
            name="returnable",
            field=models.BooleanField(
                blank=True, null=True, verbose_name="The supplier takes it back unsold"
            ),
        ),
        migrations.AddField(
            model_name="supplier",
            name="credit_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(365)],
                verbose_name="Days to pay",
            ),
        ),
        migrations.AddField(
            model_name="supplier",
            name="pack_name",
            field=models.CharField(blank=True, max_length=20, verbose_name="Their word for a pack"),
        ),
        migrations.CreateModel(
            name="DeliveryLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("free", models.FloatField(default=0)),
                ("unit_cost", models.DecimalField(blank=True, decimal_places=3, max_digits=16, null=True)),
                (
                    "delivery",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="purchasing.delivery",
                    ),
                ),
                (
                    "movement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="delivery_line",
                        to="stock.movement",
                    ),
                ),
                (
                    "shop",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="delivery_lines",
                        to="shops.shop",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ReportedLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("layout", models.CharField(max_length=100)),
                ("invoice_number", models.CharField(blank=True, max_length=100)),
                ("day", models.DateField()),
                ("quantity", models.FloatField()),
                (
                    "movement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reported_lines",
                        to="stock.movement",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reported_lines",
                        to="sales.upload",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SupplierReturn",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("unit_cost", models.DecimalField(decimal_places=3, max_digits=16)),
                ("is_supplier_named", models.BooleanField(default=False)),
                ("is_refunded", models.BooleanField()),
                (
                    "delivery",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="returns",
                        to="purchasing.delivery",
                    ),
                ),
                (
                    "movement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="stock.movement"
                    ),
                ),
                (
                    "shop",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="supplier_returns",
                        to="shops.shop",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="returns",
                        to="purchasing.supplier",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "pack_size",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0.001),
                            django.core.validators.MaxValueValidator(10000000),
                        ],
                        verbose_name="Units in a pack",
                    ),
                ),
                (
                    "minimum_quantity",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000),
                        ],
                        verbose_name="Fewest units in an order",
                    ),
                ),
                (
                    "unit_cost",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=16,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="Cost of one unit",
                    ),
                ),
                ("cost_on", models.DateField(blank=True, null=True)),
                ("price_steps", models.JSONField(blank=True, null=True)),
                (
                    "lead_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(120)],
                        verbose_name="Days from order to delivery",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="offers",
                        to="catalog.product",
                    ),
                ),
                (
                    "shop",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="offers", to="shops.shop"
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="offers",
                        to="purchasing.supplier",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("product", "supplier"), name="one_offer_per_supplier")
                ],
            },
        ),
    ]

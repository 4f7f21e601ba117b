import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0002_units_and_barcodes"),
        ("forecasts", "0002_hand_over_closed_days"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="forecastsettings",
            name="closed_weekdays",
        ),
        migrations.AlterField(
            model_name="event",
            name="category",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="%(class)ss",
                to="catalog.category",
            ),
        ),
        migrations.AlterField(
            model_name="event",
            name="product",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="%(class)ss",
                to="catalog.product",
            ),
        ),
    ]

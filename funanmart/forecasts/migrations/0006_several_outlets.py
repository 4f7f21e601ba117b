import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("forecasts", "0005_owners_figures"),
        ("shops", "0004_several_outlets"),
    ]

    operations = [
        migrations.AddField(
            model_name="event",
            name="outlet",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="%(class)ss",
                to="shops.outlet",
            ),
        ),
        migrations.AddField(
            model_name="override",
            name="outlet",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="%(class)ss",
                to="shops.outlet",
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="is_ready",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="run",
            name="outlet",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="runs",
                to="shops.outlet",
            ),
        ),
    ]

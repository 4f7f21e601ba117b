import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("sales", "0005_units_parts_and_lists"),
        ("shops", "0004_several_outlets"),
    ]

    operations = [
        migrations.AddField(
            model_name="gapanswer",
            name="outlet",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="gap_answers",
                to="shops.outlet",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="outlet",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="uploads",
                to="shops.outlet",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="places",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="upload",
            name="sender_outlets",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddIndex(
            model_name="salesday",
            index=models.Index(fields=["outlet", "date"], name="sales_by_outlet_and_date"),
        ),
    ]

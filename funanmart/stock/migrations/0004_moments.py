from django.db import migrations, models

import funanmart.stock.models


class Migration(migrations.Migration):
    dependencies = [
        ("stock", "0003_several_outlets"),
    ]

    operations = [
        migrations.AddField(
            model_name="movement",
            name="listed_quantity",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="movement",
            name="moment",
            field=models.BigIntegerField(default=funanmart.stock.models.as_moment),
        ),
    ]

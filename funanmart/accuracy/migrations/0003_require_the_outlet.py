import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("restock", "0005_hand_over_to_the_outlet"),
        ("accuracy", "0002_several_outlets"),
        ("shops", "0004_several_outlets"),
    ]

    operations = [
        migrations.AlterField(
            model_name="evaluation",
            name="outlet",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="evaluations",
                to="shops.outlet",
            ),
        ),
    ]

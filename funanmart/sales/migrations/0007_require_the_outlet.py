import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("restock", "0005_hand_over_to_the_outlet"),
        ("sales", "0006_several_outlets"),
        ("shops", "0004_several_outlets"),
    ]

    operations = [
        migrations.AlterField(
            model_name="gapanswer",
            name="outlet",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="gap_answers", to="shops.outlet"
            ),
        ),
    ]

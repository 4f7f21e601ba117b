import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("restock", "0003_drop_what_was_handed_over"),
        ("shops", "0004_several_outlets"),
    ]

    operations = [
        migrations.AddField(
            model_name="budgetplan",
            name="outlet",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="budget_plans",
                to="shops.outlet",
            ),
        ),
        migrations.CreateModel(
            name="StoredPosition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("basis", models.CharField(max_length=64)),
                ("content", models.BinaryField()),
                (
                    "outlet",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="positions",
                        to="shops.outlet",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("outlet",), name="one_position_per_outlet")],
            },
        ),
    ]

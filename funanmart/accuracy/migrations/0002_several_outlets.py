import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accuracy", "0001_initial"),
        ("shops", "0004_several_outlets"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="evaluation",
            name="one_evaluation_per_kind",
        ),
        migrations.AddField(
            model_name="evaluation",
            name="outlet",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="evaluations",
                to="shops.outlet",
            ),
        ),
        migrations.AddConstraint(
            model_name="evaluation",
            constraint=models.UniqueConstraint(fields=("outlet", "kind"), name="one_evaluation_per_kind"),
        ),
    ]

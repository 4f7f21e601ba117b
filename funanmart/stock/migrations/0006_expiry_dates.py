import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_log_earlier_uploads"),
        ("sales", "0011_held_purchases"),
        ("shops", "0004_several_outlets"),
        ("stock", "0005_fill_moments"),
    ]

    operations = [
        migrations.AddField(
            model_name="movement",
            name="adds_to",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="additions",
                to="stock.movement",
            ),
        ),
        migrations.AddField(
            model_name="movement",
            name="expires_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddIndex(
            model_name="movement",
            index=models.Index(
                condition=models.Q(("expires_on__isnull", False)),
                fields=["outlet", "expires_on"],
                name="dated",
            ),
        ),
    ]

import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0003_units_parts_and_lists"),
        ("shops", "0004_several_outlets"),
    ]

    operations = [
        migrations.AddField(
            model_name="category",
            name="is_leftover",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="product",
            name="is_leftover",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.CreateModel(
            name="Cause",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("subject_id", models.BigIntegerField(blank=True, null=True)),
                ("as_of", models.DateTimeField(default=django.utils.timezone.now)),
                ("is_undone", models.BooleanField(default=False)),
                ("step", models.BinaryField(default=b"")),
                (
                    "shop",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="causes", to="shops.shop"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("table", models.CharField(max_length=20)),
                ("row_id", models.BigIntegerField()),
                ("qualifier_id", models.BigIntegerField(blank=True, null=True)),
                ("before", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("after", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                (
                    "cause",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="catalog.cause",
                    ),
                ),
                (
                    "shop",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="changes", to="shops.shop"
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="cause",
            index=models.Index(fields=["shop", "kind", "subject_id"], name="causes_by_subject"),
        ),
    ]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("shops", "0003_give_each_shop_an_outlet"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="outlet",
            options={"ordering": ["pk"]},
        ),
        migrations.AddField(
            model_name="apitoken",
            name="outlet_ids",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="invitation",
            name="outlet_ids",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="membership",
            name="outlet_ids",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="outlet",
            name="is_closed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="outlet",
            name="is_store_room",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="outlet",
            name="other_names",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="outlet",
            name="shares_stock",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="outlet",
            name="version",
            field=models.PositiveBigIntegerField(default=0, editable=False),
        ),
        migrations.AlterField(
            model_name="outlet",
            name="name",
            field=models.CharField(blank=True, max_length=100, verbose_name="Name"),
        ),
    ]

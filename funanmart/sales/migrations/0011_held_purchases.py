from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("sales", "0010_fill_modes_and_undo_period"),
    ]

    operations = [
        migrations.AlterField(
            model_name="heldchunk",
            name="holds",
            field=models.CharField(
                choices=[("file", "File"), ("sales", "Sales"), ("items", "Items"), ("goods", "Goods")],
                max_length=5,
            ),
        ),
    ]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("purchasing", "0005_drop_what_was_handed_over"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="order",
            name="form_key",
        ),
        migrations.AddField(
            model_name="supplier",
            name="is_leftover",
            field=models.BooleanField(default=False, editable=False),
        ),
    ]

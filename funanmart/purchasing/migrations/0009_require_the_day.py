from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("purchasing", "0008_deliveries_as_records")]
    operations = [
        migrations.RemoveField(model_name="delivery", name="movement"),
        migrations.AlterField(model_name="delivery", name="day", field=models.DateField()),
        migrations.AlterField(model_name="delivery", name="due_on", field=models.DateField()),
    ]

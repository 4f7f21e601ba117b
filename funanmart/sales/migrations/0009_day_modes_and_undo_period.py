from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("sales", "0008_upload_channel"),
    ]

    operations = [
        migrations.AddField(
            model_name="closure",
            name="is_answer",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="salesday",
            name="mode",
            field=models.CharField(
                choices=[("replaces", "Replaces"), ("adds", "Adds"), ("yields", "Yields")],
                default="replaces",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="saved_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="upload",
            name="took_nothing",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="upload",
            name="undo_until",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AlterField(
            model_name="heldchunk",
            name="holds",
            field=models.CharField(
                choices=[("file", "File"), ("sales", "Sales"), ("items", "Items")], max_length=5
            ),
        ),
        migrations.AlterField(
            model_name="upload",
            name="kind",
            field=models.CharField(blank=True, default="sales", max_length=20),
        ),
    ]

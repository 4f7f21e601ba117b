from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("restock", "0005_hand_over_to_the_outlet"),
        ("purchasing", "0004_several_outlets"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="productterms",
            name="quiet_answered",
        ),
        migrations.RemoveField(
            model_name="productterms",
            name="skip_until",
        ),
    ]

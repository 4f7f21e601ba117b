from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("restock", "0002_hand_over_stock_and_orders"),
        ("sales", "0003_assign_sources_and_units"),
    ]
    operations = [
        migrations.AlterField(
            "salesday",
            "outlet",
            models.ForeignKey("shops.outlet", models.CASCADE, db_index=False, related_name="sales_days"),
        ),
        migrations.DeleteModel("Shortage"),
    ]

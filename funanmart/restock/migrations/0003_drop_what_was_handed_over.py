from django.db import migrations

MODELS = ["Delivery", "OrderLine", "Order", "ProductTerms", "Supplier", "OrderSettings", "StockCount"]


class Migration(migrations.Migration):
    dependencies = [("restock", "0002_hand_over_stock_and_orders")]
    operations = [migrations.DeleteModel(name) for name in MODELS]

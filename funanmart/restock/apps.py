from django.apps import AppConfig


class RestockConfig(AppConfig):
    name = "funanmart.restock"

    def ready(self) -> None:
        from funanmart.restock import shortages
        from funanmart.shops.models import data_changed

        data_changed.connect(shortages.follow_sales)

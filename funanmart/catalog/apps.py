from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class CatalogConfig(AppConfig):
    name = "funanmart.catalog"

    def ready(self) -> None:
        autodiscover_modules("change_steps")  # each app registers its tables and steps for the change log

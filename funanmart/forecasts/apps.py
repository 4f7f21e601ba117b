from django.apps import AppConfig


class ForecastsConfig(AppConfig):
    name = "funanmart.forecasts"

    def ready(self) -> None:
        from funanmart.forecasts.tasks import refresh_after_change
        from funanmart.shops.models import data_changed

        data_changed.connect(refresh_after_change)

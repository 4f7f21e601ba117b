from django.apps import AppConfig


class ForecastsConfig(AppConfig):
    name = "funanmart.forecasts"

    def ready(self) -> None:
        from funanmart.catalog.arranging import category_dissolving
        from funanmart.forecasts.event_keeping import hand_down
        from funanmart.forecasts.tasks import refresh_after_change
        from funanmart.shops.models import data_changed

        data_changed.connect(refresh_after_change)
        category_dissolving.connect(hand_down)

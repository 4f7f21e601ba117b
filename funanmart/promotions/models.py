from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import AppliesToProducts
from funanmart.shops.models import Shop


class PromotionQuerySet(models.QuerySet["Promotion"]):
    def listed(self) -> "PromotionQuerySet":
        return self.filter(declined=False)


class Promotion(AppliesToProducts):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="promotions")
    name = models.CharField(_("Kind"), max_length=100, blank=True)  # such as "leaflet"
    first_day = models.DateField()
    last_day = models.DateField()
    price = models.DecimalField(max_digits=18, decimal_places=3, null=True, blank=True)  # of a single product
    # A discount that the sales show and that the owner says was no promotion. Kept so as not to ask again.
    declined = models.BooleanField(default=False)
    uplift = models.FloatField(null=True, editable=False)  # times the usual sales, by the newest forecast

    objects = PromotionQuerySet.as_manager()

    class Meta:
        ordering = ["-first_day", "-pk"]

    def __str__(self) -> str:
        return self.name or gettext("Promotion")

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import Product
from funanmart.shops.models import Shop


class OrderSettings(models.Model):
    shop = models.OneToOneField(Shop, models.CASCADE, primary_key=True, related_name="+")
    cover_days = models.PositiveSmallIntegerField(
        _("Days that an order should last"),
        default=14,
        validators=[MinValueValidator(1), MaxValueValidator(56)],
    )
    service_percent = models.PositiveSmallIntegerField(
        _("Chance of not running out (%)"),
        default=95,
        validators=[MinValueValidator(50), MaxValueValidator(99)],
    )

    class Meta:
        verbose_name_plural = "order settings"

    def __str__(self) -> str:
        return f"order settings of shop {self.pk}"

    @staticmethod
    def of(shop: Shop) -> "OrderSettings":
        return OrderSettings.objects.filter(shop=shop).first() or OrderSettings(shop=shop)


class StockCount(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="stock_counts")
    product = models.ForeignKey(Product, models.CASCADE, related_name="stock_counts")
    day = models.DateField()
    quantity = models.FloatField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.quantity} on {self.day}"

import uuid
from datetime import date, timedelta

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from funanmart.catalog.models import AppliesToProducts
from funanmart.shops.models import Outlet, Shop


class ForecastSettings(models.Model):
    shop = models.OneToOneField(Shop, models.CASCADE, primary_key=True, related_name="+")
    method = models.CharField(_("Method"), max_length=50, default="auto")
    horizon_weeks = models.PositiveSmallIntegerField(
        _("Weeks to forecast"), default=8, validators=[MinValueValidator(4), MaxValueValidator(52)]
    )

    class Meta:
        verbose_name_plural = "forecast settings"

    def __str__(self) -> str:
        return f"forecast settings of shop {self.pk}"

    @staticmethod
    def for_shop(shop: Shop) -> "ForecastSettings":
        return ForecastSettings.objects.filter(shop=shop).first() or ForecastSettings(shop=shop)


class Event(AppliesToProducts):
    """Days on which the owner expects other sales than usual: in the shop, a category or a product."""

    CLOSED = -100  # in the whole shop, that is a Closure instead

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="events")
    first_day = models.DateField(_("First day"))
    last_day = models.DateField(_("Last day"))
    uplift_percent = models.IntegerField()

    class Meta:
        ordering = ["-first_day", "-pk"]

    def __str__(self) -> str:
        return self.name


class Override(AppliesToProducts):
    """The owner's own figure for what a product, a category or all will sell in one outlet and period."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="overrides")
    name = models.CharField(_("Reason"), max_length=100, blank=True)
    first_day = models.DateField()
    last_day = models.DateField()
    units = models.FloatField()
    # What the model expected, by the last forecast before the period began. Null until one reaches it.
    model_units = models.FloatField(null=True, editable=False)
    # Entries that a category has handed down share this, and the figure is for all of them together.
    group = models.UUIDField(default=uuid.uuid4, editable=False)

    class Meta:
        ordering = ["-first_day", "-pk"]

    def __str__(self) -> str:
        return f"{self.units} from {self.first_day} to {self.last_day}"


class Run(models.Model):
    """One forecast of an outlet, or of all together. Once ready it never changes; the newest is current."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="runs")
    # None: the sum of several outlets. It is the last of the runs that are made together.
    outlet = models.ForeignKey(Outlet, models.CASCADE, null=True, blank=True, related_name="runs")
    is_ready = models.BooleanField(default=True)  # False while workers write those runs' series
    data_version = models.PositiveIntegerField()
    method = models.CharField(max_length=50)
    first_day = models.DateField()
    horizon = models.PositiveSmallIntegerField()
    # The country, closed weekdays and events that it used, and `solver_failed` if that happened.
    settings = models.JSONField(default=dict)
    missing_days = models.JSONField(default=list)  # ISO dates, among those of `Series.sold`
    fallbacks = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"run {self.pk} of shop {self.shop_id}"

    @property
    def last_day(self) -> date:
        return self.first_day + timedelta(days=self.horizon - 1)

    @property
    def last_sales_day(self) -> date:
        return self.first_day - timedelta(days=1)

    @property
    def is_out_of_date(self) -> bool:
        return self.data_version < self.shop.data_version


class Level(models.TextChoices):
    TOTAL = "total", _("Whole shop")
    CATEGORY = "category", _("Categories")
    PRODUCT = "product", _("Products")


class Series(models.Model):
    """A run's forecast for the shop, a category or a product. `storage.py` packs the arrays.

    It copies the names and the tree, so that an older run opens as it was made.
    """

    run = models.ForeignKey(Run, models.CASCADE, related_name="series", db_index=False)
    number = models.PositiveIntegerField()  # within the run; the shop is 0
    parent = models.IntegerField()  # a number; -1 for the shop
    level = models.CharField(max_length=10, choices=Level)
    subject_id = models.BigIntegerField()  # the shop's, category's or product's id
    code = models.TextField()  # for a category, its path
    name = models.CharField(max_length=300)
    fell_back = models.BooleanField(default=False)
    expected = models.FloatField()  # the sum of `daily`
    spread = models.BinaryField()
    daily = models.BinaryField()
    sold = models.BinaryField()  # recent history, ending the day before the forecast
    # What ordering needs of a product's history, and is too slow to work out for each page.
    days_on_sale = models.FloatField(null=True)
    days_quiet = models.FloatField(null=True)
    sold_in_a_year = models.FloatField(null=True)
    price = models.FloatField(null=True)  # from its sales

    class Meta:
        verbose_name_plural = "series"
        constraints = [
            models.UniqueConstraint(fields=["run", "level", "subject_id"], name="one_series_per_subject")
        ]
        indexes = [models.Index(fields=["run", "parent"], name="series_by_parent")]

    def __str__(self) -> str:
        return self.name

    def url_in(self, shop: Shop) -> str:
        if self.level == Level.TOTAL:
            return reverse("forecasts:shop", args=[shop.pk])
        return reverse(f"forecasts:{self.level}", args=[shop.pk, self.subject_id])

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from forecasting.ordering.policy import order_days
from funanmart.catalog.models import Product
from funanmart.shops.models import Shop

MONEY: dict[str, Any] = {"max_digits": 16, "decimal_places": 3}
LEAD_DAYS = [MaxValueValidator(120)]
SERVICE_PERCENT = [MinValueValidator(50), MaxValueValidator(99)]


class OrderSettings(models.Model):
    """What holds wherever a supplier or a product has no terms of its own."""

    shop = models.OneToOneField(Shop, models.CASCADE, primary_key=True, related_name="+")
    lead_days = models.PositiveSmallIntegerField(
        _("Days from order to delivery"), default=3, validators=LEAD_DAYS
    )
    days_between_orders = models.PositiveSmallIntegerField(
        _("Days between orders"), default=7, validators=[MinValueValidator(1), MaxValueValidator(90)]
    )
    service_percent = models.PositiveSmallIntegerField(
        _("Chance of not running out (%)"), default=95, validators=SERVICE_PERCENT
    )
    margin_percent = models.PositiveSmallIntegerField(
        _("Usual margin on the price (%)"),
        default=20,
        validators=[MinValueValidator(1), MaxValueValidator(90)],
    )
    counts_after_closing = models.BooleanField(_("We count after closing time"), default=False)

    class Meta:
        verbose_name_plural = "order settings"

    def __str__(self) -> str:
        return f"order settings of shop {self.pk}"

    @staticmethod
    def for_shop(shop: Shop) -> "OrderSettings":
        return OrderSettings.objects.filter(shop=shop).first() or OrderSettings(shop=shop)

    def timetable(self, supplier: "Supplier | None", today: date) -> tuple[int, int, int]:
        """As ordinals: the day of the next order, the day of its delivery, and that of the one after."""
        lead = self.lead_days if supplier is None or supplier.lead_days is None else supplier.lead_days
        first, second = order_days(
            today, supplier.order_weekdays if supplier else [], self.days_between_orders
        )
        return first, first + lead, second + lead


class Supplier(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="suppliers")
    name = models.CharField(_("Name"), max_length=100)
    phone = models.CharField(_("WhatsApp number"), max_length=30, blank=True)
    lead_days = models.PositiveSmallIntegerField(
        _("Days from order to delivery"), null=True, blank=True, validators=LEAD_DAYS
    )
    order_weekdays = models.JSONField(default=list, blank=True)  # Monday is 0; none means any day
    minimum_order = models.DecimalField(_("Minimum order value"), null=True, blank=True, **MONEY)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["shop", "name"], name="one_supplier_per_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def weekday_names(self) -> list[str]:
        return [str(WEEKDAYS_ABBR[day]) for day in self.order_weekdays]


class ProductTerms(models.Model):
    """How a product is bought. Quantities and money are per unit as the till sells it."""

    product = models.OneToOneField(Product, models.CASCADE, primary_key=True, related_name="terms")
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="product_terms")
    supplier = models.ForeignKey(Supplier, models.SET_NULL, null=True, blank=True, related_name="terms")
    pack_size = models.FloatField(_("Units in a pack"), null=True, blank=True)
    minimum_quantity = models.FloatField(_("Fewest units in an order"), null=True, blank=True)
    unit_cost = models.DecimalField(_("Cost of one unit"), null=True, blank=True, **MONEY)
    price = models.DecimalField(_("Selling price"), null=True, blank=True, **MONEY)
    shelf_life_days = models.PositiveSmallIntegerField(
        _("Shelf life (days)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(3650)],
    )
    service_percent = models.PositiveSmallIntegerField(
        _("Chance of not running out (%)"), null=True, blank=True, validators=SERVICE_PERCENT
    )

    class Meta:
        verbose_name_plural = "product terms"

    def __str__(self) -> str:
        return f"terms of product {self.pk}"


class StockCount(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="stock_counts")
    product = models.ForeignKey(Product, models.CASCADE, related_name="stock_counts")
    day = models.DateField()
    quantity = models.FloatField()
    after_closing = models.BooleanField(default=False)
    sold_before = models.FloatField(default=0)  # that day's sales, as far as they were uploaded by then
    # A count takes in the products merged into its own. Each of them gets a count of 0 that points here.
    part_of = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="parts")
    is_latest = models.BooleanField(default=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["shop"], condition=Q(is_latest=True), name="latest_counts")]
        constraints = [
            models.UniqueConstraint(fields=["product"], condition=Q(is_latest=True), name="one_latest_count")
        ]

    def __str__(self) -> str:
        return f"{self.quantity} on {self.day}"


class OrderState(models.TextChoices):
    DRAFT = "draft", _("Draft")
    SENT = "sent", _("Sent")
    RECEIVED = "received", _("Received")
    CANCELLED = "cancelled", _("Cancelled")


class Order(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="orders")
    number = models.PositiveIntegerField()
    supplier = models.ForeignKey(Supplier, models.SET_NULL, null=True, blank=True, related_name="orders")
    supplier_name = models.CharField(max_length=100, blank=True)  # outlives the supplier
    state = models.CharField(max_length=10, choices=OrderState, default=OrderState.DRAFT)
    note = models.CharField(_("Note for the supplier"), max_length=500, blank=True)
    sent_on = models.DateField(null=True, blank=True)
    due_on = models.DateField(null=True, blank=True)
    times_received = models.PositiveSmallIntegerField(default=0)  # tells a second click from a second van
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["shop", "number"], name="one_order_per_number"),
            models.UniqueConstraint(
                fields=["supplier"], condition=Q(state=OrderState.DRAFT), name="one_draft_per_supplier"
            ),
        ]

    def __str__(self) -> str:
        return f"order {self.number} of shop {self.shop_id}"

    def get_absolute_url(self) -> str:
        return reverse("restock:order", args=[self.shop_id, self.pk])

    @property
    def addressee(self) -> str:
        return self.supplier.name if self.supplier else self.supplier_name or gettext("No supplier")

    @property
    def is_overdue(self) -> bool:
        return self.state == OrderState.SENT and self.due_on is not None and self.due_on < self.shop.today()


class OrderLine(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="order_lines")
    order = models.ForeignKey(Order, models.CASCADE, related_name="lines")
    product = models.ForeignKey(Product, models.CASCADE, related_name="order_lines")
    quantity = models.FloatField()  # 0 in a draft: taken out, and not to be suggested into it again
    received = models.FloatField(default=0)
    pack_size = models.FloatField(null=True, blank=True)
    unit_cost = models.DecimalField(null=True, blank=True, **MONEY)
    chosen = models.BooleanField(default=False)  # by a person, so new suggestions leave it alone

    class Meta:
        constraints = [models.UniqueConstraint(fields=["order", "product"], name="one_line_per_product")]

    def __str__(self) -> str:
        return f"{self.quantity} of product {self.product_id}"

    @property
    def packs(self) -> float | None:
        """None for what is not bought in packs."""
        return self.quantity / self.pack_size if self.pack_size and self.pack_size != 1 else None

    @property
    def outstanding(self) -> float:
        return max(round(self.quantity - self.received, 3), 0.0)

    @property
    def value(self) -> Decimal | None:
        return None if self.unit_cost is None else self.unit_cost * Decimal(str(self.quantity))


class Delivery(models.Model):
    """What arrived of one product at one time."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="deliveries")
    order = models.ForeignKey(Order, models.CASCADE, related_name="deliveries")
    product = models.ForeignKey(Product, models.CASCADE, related_name="deliveries")
    day = models.DateField()
    quantity = models.FloatField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name_plural = "deliveries"
        indexes = [
            models.Index(fields=["product", "day", "quantity"], name="deliveries_by_product"),
            models.Index(fields=["shop", "day"], name="deliveries_by_day"),
        ]

    def __str__(self) -> str:
        return f"{self.quantity} on {self.day}"


class BudgetPlan(models.Model):
    """The latest answer to "I have this much to spend"."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="budget_plans")
    amount = models.DecimalField(**MONEY)
    with_later = models.BooleanField(default=False)  # also suppliers whose order day is not today
    basis = models.CharField(max_length=64)  # a digest of the suggestions that it chose from
    is_optimal = models.BooleanField(default=True)  # False: the best found within the time limit
    lines = models.JSONField()  # see budgeting.py
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"budget of shop {self.shop_id}"

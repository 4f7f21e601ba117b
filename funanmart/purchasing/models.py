from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from forecasting.ordering.timetable import Timetable
from funanmart.catalog.models import MadeByUploads, Product
from funanmart.purchasing import phones
from funanmart.reading import name_key
from funanmart.reading.limits import MAX_QUANTITY
from funanmart.shops.models import Outlet, Shop
from funanmart.stock.models import Movement

MONEY: dict[str, Any] = {"max_digits": 16, "decimal_places": 3}
NOT_NEGATIVE = [MinValueValidator(0)]
PACK_SIZE = [MinValueValidator(0.001), MaxValueValidator(MAX_QUANTITY)]
MAX_LEAD_DAYS = 120
LEAD_DAYS = [MaxValueValidator(MAX_LEAD_DAYS)]
UNITS = [*NOT_NEGATIVE, MaxValueValidator(MAX_QUANTITY)]
MAX_CLOSED_DAYS = 183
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

    def timetable(self, supplier: "Supplier | None") -> Timetable:
        if supplier is None:
            return Timetable(self.lead_days, self.days_between_orders)
        lead_days = self.lead_days if supplier.lead_days is None else supplier.lead_days
        closed = [(first.toordinal(), last.toordinal()) for first, last in supplier.closures]
        return Timetable(lead_days, self.days_between_orders, supplier.order_weekdays, closed)


class Supplier(MadeByUploads):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="suppliers")
    name = models.CharField(_("Name"), max_length=100)
    phone = models.CharField(_("WhatsApp number"), max_length=30, blank=True)
    lead_days = models.PositiveSmallIntegerField(
        _("Days from order to delivery"), null=True, blank=True, validators=LEAD_DAYS
    )
    order_weekdays = models.JSONField(default=list, blank=True)  # Monday is 0; none means any day
    minimum_order = models.DecimalField(
        _("Minimum order value"), null=True, blank=True, validators=NOT_NEGATIVE, **MONEY
    )
    closed_days = models.JSONField(default=list, blank=True)  # pairs of a first and a last day, as ISO text

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["shop", "name"], name="supplier_name_is_unique")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        """Check and save with the shop locked, so that the name is taken in one step."""
        self.name, self.order_weekdays = " ".join(self.name.split()), sorted(set(self.order_weekdays))
        errors = {}
        if self.name and Supplier.named(self.shop, self.name) not in (None, self):
            errors["name"] = _("There is already a supplier of that name.")
        if self.phone and not phones.international(self.phone, self.shop.country):
            errors["phone"] = _(
                "That is not a phone number. Try it with the country's code, as in +62 812 3456 7890."
            )
        if not all(0 <= (last - first).days <= MAX_CLOSED_DAYS for first, last in self.closures):
            errors[NON_FIELD_ERRORS] = _("Closed days must end after they begin, and within half a year.")
        if errors:
            raise ValidationError(errors)

    @property
    def closures(self) -> list[tuple[date, date]]:
        return [(date.fromisoformat(first), date.fromisoformat(last)) for first, last in self.closed_days]

    @staticmethod
    def named(shop: Shop, name: str) -> "Supplier | None":
        """Whatever the case and the spacing."""
        return next((each for each in shop.suppliers.all() if name_key(each.name) == name_key(name)), None)

    @property
    def whatsapp_number(self) -> str:
        """As it was understood. Empty if it is no phone number."""
        return phones.as_understood(self.phone, self.shop.country)

    @property
    def weekday_names(self) -> list[str]:
        return [str(WEEKDAYS_ABBR[day]) for day in self.order_weekdays]


class TermsFields(models.Model):
    """How a product is bought. Quantities and money are per base unit."""

    pack_size = models.FloatField(_("Units in a pack"), null=True, blank=True, validators=PACK_SIZE)
    minimum_quantity = models.FloatField(
        _("Fewest units in an order"), null=True, blank=True, validators=UNITS
    )
    unit_cost = models.DecimalField(
        _("Cost of one unit"), null=True, blank=True, validators=NOT_NEGATIVE, **MONEY
    )
    price = models.DecimalField(_("Selling price"), null=True, blank=True, validators=NOT_NEGATIVE, **MONEY)
    shelf_life_days = models.PositiveSmallIntegerField(
        _("Shelf life (days)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(3650)],
    )
    service_percent = models.PositiveSmallIntegerField(
        _("Chance of not running out (%)"), null=True, blank=True, validators=SERVICE_PERCENT
    )
    keep_at_least = models.FloatField(_("Always keep at least"), null=True, blank=True, validators=UNITS)
    never_above = models.FloatField(_("Never keep more than"), null=True, blank=True, validators=UNITS)

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.never_above is not None and (self.keep_at_least or 0) > self.never_above:
            raise ValidationError({"never_above": _("The most to keep cannot be below the least.")})


class ProductTerms(TermsFields):
    """For all outlets."""

    product = models.OneToOneField(Product, models.CASCADE, primary_key=True, related_name="terms")
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="product_terms")
    supplier = models.ForeignKey(Supplier, models.SET_NULL, null=True, blank=True, related_name="terms")

    class Meta:
        verbose_name_plural = "product terms"

    def __str__(self) -> str:
        return f"terms of product {self.pk}"


class OutletTerms(TermsFields):
    """Where one outlet differs. An empty field is as for all outlets."""

    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="product_terms", db_index=False)
    product = models.ForeignKey(Product, models.CASCADE, related_name="outlet_terms")
    supplier = models.ForeignKey(
        Supplier, models.SET_NULL, null=True, blank=True, related_name="outlet_terms"
    )
    skip_until = models.DateField(null=True, blank=True)  # it is in no order before this day
    quiet_answered = models.DateField(null=True, blank=True)  # its last sale, when its pause was explained

    class Meta:
        verbose_name_plural = "outlet terms"
        constraints = [
            models.UniqueConstraint(fields=["outlet", "product"], name="one_row_per_outlet_and_product")
        ]

    def __str__(self) -> str:
        return f"terms of product {self.product_id} in outlet {self.outlet_id}"


class OrderState(models.TextChoices):
    DRAFT = "draft", _("Draft")
    SENT = "sent", _("Sent")
    RECEIVED = "received", _("Received")
    CANCELLED = "cancelled", _("Cancelled")


class OrderQuerySet(models.QuerySet["Order"]):
    def purchases(self) -> "OrderQuerySet":
        return self.filter(from_outlet=None)

    def placed(self) -> "OrderQuerySet":
        """Without the goods that were bought with no order, which are stored as an order of nothing."""
        return self.filter(Exists(OrderLine.objects.filter(order=OuterRef("pk"), quantity__gt=0)))


class Order(models.Model):
    """Goods for `outlet`: from a supplier, or, as a transfer, from another outlet."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="orders")
    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="orders")
    from_outlet = models.ForeignKey(
        Outlet, models.CASCADE, null=True, blank=True, related_name="transfers_out"
    )
    number = models.PositiveIntegerField()
    # Orders of several outlets that went to the supplier as one have the lowest of their numbers here.
    joint_number = models.PositiveIntegerField(null=True, blank=True)
    supplier = models.ForeignKey(Supplier, models.SET_NULL, null=True, blank=True, related_name="orders")
    supplier_name = models.CharField(max_length=100, blank=True)  # outlives the supplier
    state = models.CharField(max_length=10, choices=OrderState, default=OrderState.DRAFT)
    note = models.CharField(_("Note for the supplier"), max_length=500, blank=True)
    sent_on = models.DateField(null=True, blank=True)
    due_on = models.DateField(null=True, blank=True)
    times_received = models.PositiveSmallIntegerField(default=0)  # how many of its deliveries stand
    created_at = models.DateTimeField(default=timezone.now)

    objects = OrderQuerySet.as_manager()

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["shop", "number"], name="order_number_is_unique"),
            models.UniqueConstraint(
                fields=["supplier", "outlet"],
                condition=Q(state=OrderState.DRAFT),
                name="one_draft_per_supplier_and_outlet",
            ),
        ]

    def __str__(self) -> str:
        return f"order {self.number} of shop {self.shop_id}"

    def get_absolute_url(self) -> str:
        route = "restock:draft" if self.state == OrderState.DRAFT else "purchasing:order"
        return reverse(route, args=[self.shop_id, self.pk])

    def lines_by_name(self) -> list["OrderLine"]:
        return list(self.lines.select_related("product").order_by("product__name", "product"))

    @property
    def addressee(self) -> str:
        if self.from_outlet:
            return gettext("From %(giver)s to %(taker)s") % {"giver": self.from_outlet, "taker": self.outlet}
        return self.supplier.name if self.supplier else self.supplier_name or gettext("No supplier")

    @property
    def is_overdue(self) -> bool:
        return self.state == OrderState.SENT and self.due_on is not None and self.due_on < self.shop.today()


class OrderLine(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="order_lines")
    order = models.ForeignKey(Order, models.CASCADE, related_name="lines")
    product = models.ForeignKey(Product, models.CASCADE, related_name="order_lines")
    # 0 in a draft: taken out, and not to be suggested into it again. 0 otherwise: it came unordered.
    quantity = models.FloatField()
    received = models.FloatField(default=0)  # the sum of its deliveries, which `deliveries.py` keeps
    dispatched = models.FloatField(default=0)  # of a transfer: what has left the giver's stock
    pack_size = models.FloatField(null=True, blank=True)
    unit_cost = models.DecimalField(null=True, blank=True, **MONEY)
    chosen = models.BooleanField(default=False)  # by a person, so new suggestions leave it alone
    without_count = models.BooleanField(default=False)  # suggested while the stock was unknown
    suggested = models.FloatField(null=True, blank=True)  # None: a person added the line

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["order", "product"], name="one_order_line_per_product")
        ]

    def __str__(self) -> str:
        return f"{self.quantity} of product {self.product_id}"

    @property
    def packs(self) -> float | None:
        """None for what is not bought in packs."""
        return self.quantity / self.pack_size if self.pack_size and self.pack_size != 1 else None

    @property
    def pack_name(self) -> str:
        """Such as "dus". Empty if the unit in which it is ordered has no name."""
        return self.product.units.name_of(self.pack_size or 1)

    @property
    def outstanding(self) -> float:
        return max(round(self.quantity - self.received, 3), 0.0)

    @property
    def value(self) -> Decimal | None:
        quantity = self.quantity or self.received
        return None if self.unit_cost is None else self.unit_cost * Decimal(str(quantity))


class Delivery(models.Model):
    """Says that a movement of goods in was for an order."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="deliveries")
    order = models.ForeignKey(Order, models.CASCADE, related_name="deliveries")
    number = models.PositiveSmallIntegerField()  # the same for all that came with one van
    movement = models.OneToOneField(Movement, models.CASCADE, related_name="+")

    class Meta:
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return f"delivery {self.number} of order {self.order_id}"

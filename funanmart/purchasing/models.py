from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from forecasting.ordering.timetable import Timetable
from funanmart.catalog.models import Cause, MadeByUploads, Product
from funanmart.purchasing import phones
from funanmart.reading import name_key
from funanmart.reading.limits import MAX_QUANTITY
from funanmart.reading.values.units import MAX_UNIT_LENGTH
from funanmart.sales.models import Upload
from funanmart.shops.models import Outlet, Shop
from funanmart.stock.models import Movement

MONEY: dict[str, Any] = {"max_digits": 16, "decimal_places": 3}
TOTAL: dict[str, Any] = {"max_digits": 24, "decimal_places": 3}  # holds any cost times any quantity
NOT_NEGATIVE = [MinValueValidator(0)]
PACK_SIZE = [MinValueValidator(0.001), MaxValueValidator(MAX_QUANTITY)]
MAX_LEAD_DAYS = 120
LEAD_DAYS = [MaxValueValidator(MAX_LEAD_DAYS)]
UNITS = [*NOT_NEGATIVE, MaxValueValidator(MAX_QUANTITY)]
MAX_CLOSED_DAYS = 183
MAX_CREDIT_DAYS = 365
MAX_INVOICE_NUMBER_LENGTH = 100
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

    def timetable(self, supplier: "Supplier | None", lead_days: int | None = None) -> Timetable:
        """`lead_days` is for a product that takes its own time to come."""
        if lead_days is None:
            lead_days = (
                self.lead_days if supplier is None or supplier.lead_days is None else supplier.lead_days
            )
        if supplier is None:
            return Timetable(lead_days, self.days_between_orders)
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
    credit_days = models.PositiveSmallIntegerField(
        _("Days to pay"), null=True, blank=True, validators=[MaxValueValidator(MAX_CREDIT_DAYS)]
    )
    # For the packs of products that have no unit of that size.
    pack_name = models.CharField(_("Their word for a pack"), max_length=MAX_UNIT_LENGTH, blank=True)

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


def pack_name(product: Product, pack_size: float | None, supplier: Supplier | None) -> str:
    """Such as "dus". Empty if neither the product nor the supplier has a word for it."""
    name = product.units.name_of(pack_size or 1)
    is_a_pack = pack_size not in (None, 1)
    return name or (supplier.pack_name if supplier and is_a_pack else "")


class OfferFields(models.Model):
    """How one supplier sells a product. Quantities and money are per base unit."""

    pack_size = models.FloatField(_("Units in a pack"), null=True, blank=True, validators=PACK_SIZE)
    minimum_quantity = models.FloatField(
        _("Fewest units in an order"), null=True, blank=True, validators=UNITS
    )
    unit_cost = models.DecimalField(
        _("Cost of one unit"), null=True, blank=True, validators=NOT_NEGATIVE, **MONEY
    )
    cost_on = models.DateField(null=True, blank=True)  # of the latest delivery or price list that gave a cost
    price_steps = models.JSONField(null=True, blank=True)  # pairs: from this quantity on, this cost
    lead_days = models.PositiveSmallIntegerField(
        _("Days from order to delivery"), null=True, blank=True, validators=LEAD_DAYS
    )

    class Meta:
        abstract = True


class TermsFields(OfferFields):
    """How a product is bought: its regular supplier's offer, and the shop's own rules for it."""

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
    returnable = models.BooleanField(_("The supplier takes it back unsold"), null=True, blank=True)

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


class Offer(OfferFields):
    """From a supplier other than the product's regular one. `offers.make_regular` swaps the two."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="offers")
    product = models.ForeignKey(Product, models.CASCADE, related_name="offers", db_index=False)
    supplier = models.ForeignKey(Supplier, models.CASCADE, related_name="offers")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "supplier"], name="one_offer_per_supplier")]

    def __str__(self) -> str:
        return f"offer of product {self.product_id} by supplier {self.supplier_id}"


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


AWAITED = Q(quantity__gt=F("received") + F("called_off") + 0.0005)  # selects lines that are `outstanding`


class OrderLine(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="order_lines")
    order = models.ForeignKey(Order, models.CASCADE, related_name="lines")
    product = models.ForeignKey(Product, models.CASCADE, related_name="order_lines")
    # 0 in a draft: taken out, and not to be suggested into it again. 0 otherwise: it came unordered.
    quantity = models.FloatField()
    received = models.FloatField(default=0)  # the sum of its deliveries, which `deliveries.py` keeps
    dispatched = models.FloatField(default=0)  # of a transfer: what has left the giver's stock
    pack_size = models.FloatField(null=True, blank=True)
    unit_cost = models.DecimalField(null=True, blank=True, **MONEY)  # as ordered. Each delivery has its own
    chosen = models.BooleanField(default=False)  # by a person, so new suggestions leave it alone
    without_count = models.BooleanField(default=False)  # suggested while the stock was unknown
    suggested = models.FloatField(null=True, blank=True)  # None: a person added the line
    called_off = models.FloatField(default=0)  # what had not come when the order was cancelled
    # What its deliveries cost. None before the first, and while one of them has no cost.
    received_value = models.DecimalField(null=True, blank=True, **TOTAL)
    due_on = models.DateField(null=True, blank=True)  # if the order's products do not all take the usual time
    # Of a transfer of goods that expire, oldest first: pairs of a quantity and an ISO date, or None.
    lots_sent = models.JSONField(null=True, blank=True)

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
        return pack_name(self.product, self.pack_size, self.order.supplier)

    @property
    def outstanding(self) -> float:
        return max(round(self.quantity - self.received - self.called_off, 3), 0.0)

    @property
    def value(self) -> Decimal | None:
        """What has come, as it was charged, plus what is still to come, as it was ordered."""
        has_come = self.received_value if self.received else Decimal(0)
        if self.received and not self.outstanding:
            return has_come
        if has_come is None or self.unit_cost is None:
            return None
        return has_come + self.unit_cost * Decimal(str(self.outstanding))


class DeliveryQuerySet(models.QuerySet["Delivery"]):
    def standing(self) -> "DeliveryQuerySet":
        return self.filter(Exists(DeliveryLine.objects.standing().filter(delivery=OuterRef("pk"))))


class Delivery(models.Model):
    """All that came with one van. From a supplier, it is also a bill: `bills.py` works out the amount."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="deliveries")
    order = models.ForeignKey(Order, models.CASCADE, related_name="deliveries")
    number = models.PositiveSmallIntegerField()  # within its order
    day = models.DateField()
    invoice_number = models.CharField(_("Invoice number"), max_length=MAX_INVOICE_NUMBER_LENGTH, blank=True)
    discount = models.DecimalField(null=True, blank=True, **TOTAL)
    invoice_total = models.DecimalField(null=True, blank=True, **TOTAL)
    due_on = models.DateField()  # its own day, unless it came on credit
    paid_on = models.DateField(null=True, blank=True)
    marked_paid_at = models.DateTimeField(null=True, blank=True)  # if a person did so
    cause = models.ForeignKey(Cause, models.SET_NULL, null=True, blank=True, related_name="+")  # of its costs

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return f"delivery {self.number} of order {self.order_id}"

    @property
    def is_on_credit(self) -> bool:
        return self.due_on > self.day


class DeliveryLineQuerySet(models.QuerySet["DeliveryLine"]):
    def standing(self) -> "DeliveryLineQuerySet":
        return self.filter(movement__taken_back_at=None)


class DeliveryLine(models.Model):
    """What a movement of goods in cost. The movement has the product, the quantity and the expiry date."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="delivery_lines")
    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="lines")
    movement = models.OneToOneField(Movement, models.CASCADE, related_name="delivery_line")
    free = models.FloatField(default=0)  # how many of the quantity were not charged
    unit_cost = models.DecimalField(null=True, blank=True, **MONEY)

    objects = DeliveryLineQuerySet.as_manager()

    def __str__(self) -> str:
        return f"movement {self.movement_id} in delivery {self.delivery_id}"

    @property
    def value(self) -> Decimal | None:
        return charge_for(self.movement.quantity or 0, self.free, self.unit_cost)


def charge_for(quantity: float, free: float, unit_cost: Decimal | None) -> Decimal | None:
    """None if the cost is not known, unless all of the goods were free."""
    charged = Decimal(str(round(quantity - free, 3)))
    if not charged:
        return Decimal(0)
    return None if unit_cost is None else round(unit_cost * charged, 3)


class SupplierReturn(models.Model):
    """What a movement of returned goods is worth, and from whom."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="supplier_returns")
    movement = models.OneToOneField(Movement, models.CASCADE, related_name="+")
    supplier = models.ForeignKey(Supplier, models.SET_NULL, null=True, blank=True, related_name="returns")
    # The one that the goods came with, if that is known.
    delivery = models.ForeignKey(Delivery, models.SET_NULL, null=True, blank=True, related_name="returns")
    unit_cost = models.DecimalField(**MONEY)
    is_supplier_named = models.BooleanField(default=False)  # by a person, so it is not guessed again
    is_refunded = models.BooleanField()  # at once, since the supplier gave no credit

    def __str__(self) -> str:
        return f"return in movement {self.movement_id}"


class ReportedLine(models.Model):
    """Says that a line of a purchase file is this movement, so that the next file does not add it again.

    A till's report and a supplier's note give one delivery different numbers and days, so each layout of file
    has a row of its own.
    """

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="reported_lines")
    movement = models.ForeignKey(Movement, models.CASCADE, related_name="reported_lines")
    layout = models.CharField(max_length=100)  # the signature of the file's headings
    invoice_number = models.CharField(max_length=MAX_INVOICE_NUMBER_LENGTH, blank=True)
    day = models.DateField()
    quantity = models.FloatField()  # as the file has it, which may not be what was typed

    def __str__(self) -> str:
        return f"movement {self.movement_id} in upload {self.upload_id}"

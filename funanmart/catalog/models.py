from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from funanmart import category_paths
from funanmart.catalog.units import Units
from funanmart.reading.values.units import MAX_UNIT_LENGTH
from funanmart.shops.models import Outlet, Shop

MAX_SHELF_LENGTH = 50


class MadeByUploads(models.Model):
    """A product, a category or a supplier, which an upload may add and its undo may delete again."""

    # True when the uploads that named it are all undone, and no person has edited it or chosen it.
    # It is then deleted as soon as nothing else refers to it.
    is_leftover = models.BooleanField(default=False, editable=False)

    class Meta:
        abstract = True


class Category(MadeByUploads):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="categories")
    parent = models.ForeignKey("self", models.RESTRICT, null=True, blank=True, related_name="children")
    name = models.CharField(_("Name"), max_length=200)

    class Meta:
        verbose_name_plural = "categories"

    def __str__(self) -> str:
        return self.name


class TillCategory(models.Model):
    """A category as the till names it, and where its products go now.

    It outlives renaming, moving, merging and deleting, so that an upload does not undo them.
    """

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="till_categories")
    path = models.JSONField()  # the till's names, from the top down
    category = models.ForeignKey(Category, models.SET_NULL, null=True, related_name="till_categories")

    class Meta:
        verbose_name_plural = "till categories"

    def __str__(self) -> str:
        return category_paths.join(self.path)


class Status(models.TextChoices):
    ACTIVE = "active", _("On sale")
    DISCONTINUED = "discontinued", _("Discontinued")  # its past counts; its forecast is zero
    EXCLUDED = "excluded", _("Excluded")  # bags and fees: counted nowhere


class Unit(models.TextChoices):
    PIECE = "piece", _("By the piece")
    WEIGHT = "weight", _("By weight or volume")


class ProductQuerySet(models.QuerySet["Product"]):
    def counted(self) -> "ProductQuerySet":
        """The products that have a history and a forecast of their own."""
        return self.filter(merged_into=None).exclude(status=Status.EXCLUDED)

    def on_sale(self) -> "ProductQuerySet":
        return self.filter(merged_into=None, status=Status.ACTIVE)

    def by_category(self) -> "ProductQuerySet":
        return self.order_by("category__name", "category", "name", "pk")


class Product(MadeByUploads):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="products")
    code = models.CharField(_("Code"), max_length=200)
    code_from_file = models.BooleanField(default=True)  # False: the code was made from the name
    name = models.CharField(_("Name"), max_length=300)
    till_name = models.CharField(max_length=300)  # differs from `name` once a person has edited that
    category = models.ForeignKey(Category, models.RESTRICT, null=True, blank=True, related_name="products")
    category_chosen = models.BooleanField(default=False)  # by a person, so uploads leave it alone
    status = models.CharField(_("Status"), max_length=15, choices=Status, default=Status.ACTIVE)
    barcodes = models.JSONField(default=list, blank=True)  # other codes by which it is found
    # Empty until its sales have shown which it is. Until then it counts as sold by the piece.
    unit = models.CharField(_("Sold"), max_length=10, choices=Unit, blank=True)
    # Sales and movements stay stored under their own code, so a merge can be taken back.
    # The target is never itself merged.
    merged_into = models.ForeignKey("self", models.RESTRICT, null=True, blank=True, related_name="merged")
    merge_factor = models.FloatField(default=1)  # units of the target per unit of this product
    # Set if a merged code only names another code's goods, so that a count of either is of one shelf.
    # Empty if it was counted apart, as cartons are beside loose pieces.
    shares_stock_with = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="+")
    # The base unit is the one in which all its quantities, costs and prices are stored.
    unit_name = models.CharField(_("Base unit"), max_length=MAX_UNIT_LENGTH, blank=True)
    unit_sizes = models.JSONField(default=dict, blank=True)  # base units in each other unit, by its name
    shelf = models.CharField(_("Shelf"), max_length=MAX_SHELF_LENGTH, blank=True)

    objects = ProductQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["shop", "code"], name="one_product_per_code")]

    def __str__(self) -> str:
        return self.name

    @property
    def kept_id(self) -> int:
        """The product that this one counts towards: itself, unless it is merged."""
        return self.merged_into_id or self.pk

    @property
    def units(self) -> Units:
        return Units(self.unit_name, self.unit_sizes)


class Part(models.Model):
    """A hamper or a menu item has no stock of its own: selling one uses up its parts."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="parts")
    whole = models.ForeignKey(Product, models.CASCADE, related_name="parts")
    product = models.ForeignKey(Product, models.CASCADE, related_name="part_of")
    quantity = models.FloatField()  # of the product, in one of the whole

    class Meta:
        constraints = [models.UniqueConstraint(fields=["whole", "product"], name="one_row_per_part")]

    def __str__(self) -> str:
        return f"{self.quantity} of product {self.product_id} in product {self.whole_id}"


class AppliesToProducts(models.Model):
    """An entry in the calendar for one product, for a category, or, with neither, for the whole shop.

    When its category is merged or deleted, `arranging.py` hands it down to what was in the category.
    """

    name = models.CharField(_("Name"), max_length=100)
    category = models.ForeignKey(Category, models.CASCADE, null=True, blank=True, related_name="%(class)ss")
    product = models.ForeignKey(Product, models.CASCADE, null=True, blank=True, related_name="%(class)ss")
    # None: in every outlet.
    outlet = models.ForeignKey(Outlet, models.CASCADE, null=True, blank=True, related_name="%(class)ss")

    class Meta:
        abstract = True


class Cause(models.Model):
    """An upload, a merge or an edit in the change log. Their ids give their order. See `change_log.py`."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="causes")
    kind = models.CharField(max_length=20)
    subject_id = models.BigIntegerField(null=True, blank=True)  # of the upload, or of the merged product
    as_of = models.DateTimeField(default=timezone.now)  # when it was made; for a list, when it was exported
    is_undone = models.BooleanField(default=False)
    step = models.BinaryField(default=b"")  # what it said, as compressed JSON. Empty for an edit

    class Meta:
        indexes = [models.Index(fields=["shop", "kind", "subject_id"], name="causes_by_subject")]

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"


class Change(models.Model):
    """What a cause did to one row. The row may be gone by now, so its id is no foreign key."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="changes")
    cause = models.ForeignKey(Cause, models.CASCADE, related_name="changes")
    table = models.CharField(max_length=20)  # see `tables.py`
    row_id = models.BigIntegerField()
    qualifier_id = models.BigIntegerField(null=True, blank=True)  # see `tables.Subject`
    before = models.JSONField(encoder=DjangoJSONEncoder)  # by field
    after = models.JSONField(encoder=DjangoJSONEncoder)

    def __str__(self) -> str:
        return f"change to {self.table} {self.row_id}"

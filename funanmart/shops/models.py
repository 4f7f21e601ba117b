from datetime import date
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from django.contrib.auth import models as auth
from django.db import models, transaction
from django.db.models import F
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class UserManager(auth.UserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username__iexact=username)  # phones capitalise the first letter


class User(auth.AbstractUser):
    objects = UserManager()  # type: ignore[misc]


class Shop(models.Model):
    name = models.CharField(_("Shop name"), max_length=100)
    country = models.CharField(_("Country"), max_length=2, blank=True)
    currency = models.CharField(_("Currency"), max_length=3)
    time_zone = models.CharField(_("Time zone"), max_length=64)
    is_sample = models.BooleanField(default=False)
    data_version = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["is_sample", "name", "pk"]

    def __str__(self) -> str:
        return self.name

    @transaction.atomic
    def save(self, *args: Any, **kwargs: Any) -> None:
        is_new = self._state.adding
        super().save(*args, **kwargs)
        if is_new:
            self.outlets.create()

    def get_absolute_url(self) -> str:
        return reverse("restock:list", args=[self.pk])

    @cached_property
    def outlet(self) -> "Outlet":
        """Only for a shop that has one. It raises in any other."""
        return self.outlets.get()

    @property
    def has_outlets(self) -> bool:
        """Whether it has several. Otherwise its pages show nothing about them."""
        return self.outlets.count() > 1

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    def lock(self) -> None:
        """Make other transactions that lock this shop wait. An UPDATE does so on SQLite too."""
        Shop.objects.filter(pk=self.pk).update(data_version=F("data_version"))


class Outlet(models.Model):
    """The place that sales, stock and orders belong to."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="outlets")
    name = models.CharField(_("Name"), max_length=100, blank=True)
    other_names = models.JSONField(default=list, blank=True)  # former ones, and those that tills give it
    closed_weekdays = models.JSONField(default=list, blank=True)  # as the owner states them; Monday is 0
    is_store_room = models.BooleanField(default=False)  # it sells nothing, and supplies the others
    shares_stock = models.BooleanField(default=True)  # transfers to and from it are suggested
    is_closed = models.BooleanField(default=False)  # for good, or until the owner opens it again
    # Raised by a change to its stock or terms. `restock/positions.py` keeps its results until then.
    version = models.PositiveBigIntegerField(default=0, editable=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name or self.shop.name


# One outlet, or all of a shop's together.
Place = Shop | Outlet


def shop_of(place: Place) -> Shop:
    return place.shop if isinstance(place, Outlet) else place


def touch(place: Place) -> None:
    """Call after a change to stock, terms or products that calls for no new forecast."""
    outlets = Outlet.objects.filter(pk=place.pk) if isinstance(place, Outlet) else place.outlets.all()
    outlets.update(version=F("version") + 1)


class Role(models.IntegerChoices):
    """Each role may do all that the lower ones may."""

    VIEWER = 10, _("Viewer")
    STAFF = 20, _("Staff")
    ADMIN = 30, _("Admin")
    OWNER = 40, _("Owner")


class Membership(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.PositiveSmallIntegerField(_("Role"), choices=Role)
    outlet_ids = models.JSONField(default=list, blank=True)  # those that it is held to; empty for all

    class Meta:
        constraints = [models.UniqueConstraint(fields=["shop", "user"], name="one_membership_per_shop")]

    def __str__(self) -> str:
        return f"{self.user} in {self.shop}"


class Link(models.Model):
    """An address that works once. Only a digest of its secret is kept, so a copy of the database has none."""

    digest = models.CharField(max_length=64, unique=True)
    maker = models.ForeignKey(Membership, models.CASCADE, related_name="%(class)ss_made")
    expires_at = models.DateTimeField()

    class Meta:
        abstract = True


class Invitation(Link):
    """To the maker's shop."""

    note = models.CharField(_("Who is it for?"), max_length=100, blank=True)
    role = models.PositiveSmallIntegerField(_("Role"), choices=Role)
    outlet_ids = models.JSONField(default=list, blank=True)  # as a Membership's

    def __str__(self) -> str:
        return f"invitation {self.pk}"


class PasswordReset(Link):
    member = models.OneToOneField(Membership, models.CASCADE, related_name="password_reset")
    old_password = models.CharField(max_length=64)  # a digest of its hash: any new password ends the link

    def __str__(self) -> str:
        return f"password reset {self.pk}"


class ApiToken(models.Model):
    """Lets a program act in its maker's shop, for as long as the maker is in it. Only a digest is kept."""

    maker = models.ForeignKey(Membership, models.CASCADE, related_name="api_tokens")
    name = models.CharField(_("What is it for?"), max_length=100)
    role = models.PositiveSmallIntegerField(_("Role"), choices=Role)
    outlet_ids = models.JSONField(default=list, blank=True)  # as a Membership's
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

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
        return self.outlets.get()

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    def lock(self) -> None:
        """Make other transactions that lock this shop wait. An UPDATE does so on SQLite too."""
        Shop.objects.filter(pk=self.pk).update(data_version=F("data_version"))


class Outlet(models.Model):
    """The place that sales, stock and orders belong to. A shop has one, which its pages do not show."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="outlets")
    name = models.CharField(max_length=100, blank=True)
    closed_weekdays = models.JSONField(default=list, blank=True)  # as the owner states them; Monday is 0

    def __str__(self) -> str:
        return self.name or self.shop.name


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
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

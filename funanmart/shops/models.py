from datetime import date, timedelta
from zoneinfo import ZoneInfo

from django.contrib.auth import models as auth
from django.db import models, transaction
from django.db.models import F
from django.dispatch import Signal
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

# Sent with `shop` and `wait`. It lets the forecasts react to apps that may not import them.
data_changed = Signal()

# Edits come in bursts; a forecast waits this long for the next one.
EDIT_PAUSE = timedelta(seconds=20)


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

    def get_absolute_url(self) -> str:
        return reverse("restock:list", args=[self.pk])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    def mark_changed(self, wait: timedelta = EDIT_PAUSE) -> None:
        """Call after any change that affects forecasts. Older runs are then out of date."""
        with transaction.atomic():
            Shop.objects.filter(pk=self.pk).update(data_version=F("data_version") + 1)
            self.refresh_from_db(fields=["data_version"])
            data_changed.send(Shop, shop=self, wait=wait)

    def lock(self) -> None:
        """Make other transactions that lock this shop wait. An UPDATE does so on SQLite too."""
        Shop.objects.filter(pk=self.pk).update(data_version=F("data_version"))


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

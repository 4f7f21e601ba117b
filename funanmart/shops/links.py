"""Single-use links: invitations and password resets. Looking one up never uses it."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import timedelta

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from funanmart.shops.models import Invitation, Membership, PasswordReset, Role, Shop, User
from funanmart.shops.team import lock_as_owner
from funanmart.shops.throttling import forgive
from funanmart.wording import Message, UserError, gettext_noop

INVITATION_LIFE = timedelta(days=7)
RESET_LIFE = timedelta(days=1)
SECRET_BYTES = 16  # written in hex: chat apps cut a link at a final "-" and read "_" as italics

OWN_PASSWORD = gettext_noop("To change your own password, use “Change password” in the menu.")
BEYOND_THIS_OWNER = gettext_noop(
    "The account “%(name)s” is also used outside the shops that you own, so you cannot reset its password. "
    "Ask the person who runs this FunanMart server."
)


class DeadLinkError(Exception):
    """Unknown, used, expired or withdrawn. Whoever holds the link is not told which."""


def open_invitations(shop: Shop) -> QuerySet[Invitation]:
    return Invitation.objects.filter(_in_force(), maker__shop=shop).order_by("expires_at")


@transaction.atomic
def invite(
    maker: Membership, role: int, note: str = "", outlet_ids: Sequence[int] = ()
) -> tuple[Invitation, str]:
    """Returns the link's secret too, which cannot be had again."""
    lock_as_owner(maker)
    now, secret = timezone.now(), secrets.token_hex(SECRET_BYTES)
    Invitation.objects.filter(maker__shop=maker.shop, expires_at__lte=now).delete()
    invitation = Invitation.objects.create(
        digest=digest_of(secret),
        maker=maker,
        role=role,
        outlet_ids=list(outlet_ids),
        note=note,
        expires_at=now + INVITATION_LIFE,
    )
    return invitation, secret


def find_invitation(secret: str) -> Invitation:
    invitation = Invitation.objects.filter(_in_force(), digest=digest_of(secret)).first()
    if invitation is None:
        raise DeadLinkError
    return invitation


@transaction.atomic
def accept(secret: str, user: User) -> Shop:
    """Saves `user` if it is new. Somebody who is already in the shop keeps their role, and the link stays."""
    shop = find_invitation(secret).maker.shop
    shop.lock()
    invitation = find_invitation(secret)
    if user.pk is None:
        user.save()
    rights = {"role": invitation.role, "outlet_ids": invitation.outlet_ids}
    _, joined = Membership.objects.get_or_create(shop=shop, user=user, defaults=rights)
    if joined:
        invitation.delete()
    return shop


def obstacle_to_reset(maker: Membership, user: User) -> Message | None:
    """Whoever holds a reset link can become that user, so the account must open nothing new to the maker."""
    if user.pk == maker.user_id:
        return Message(OWN_PASSWORD)
    owned = Membership.objects.filter(user=maker.user_id, role=Role.OWNER).values("shop")
    if user.is_superuser or user.is_staff or not user.is_active or user.memberships.exclude(shop__in=owned):
        return Message(BEYOND_THIS_OWNER, name=user.username)
    return None


@transaction.atomic
def offer_reset(maker: Membership, member: Membership) -> tuple[PasswordReset, str]:
    """Replaces the member's earlier link. The old password works until the link is used."""
    lock_as_owner(maker)
    if obstacle := obstacle_to_reset(maker, member.user):
        raise UserError(obstacle)
    secret = secrets.token_hex(SECRET_BYTES)
    PasswordReset.objects.filter(member=member).delete()
    reset = PasswordReset.objects.create(
        digest=digest_of(secret),
        maker=maker,
        member=member,
        old_password=digest_of(member.user.password),
        expires_at=timezone.now() + RESET_LIFE,
    )
    return reset, secret


def find_reset(secret: str) -> PasswordReset:
    reset = PasswordReset.objects.filter(_in_force(), digest=digest_of(secret)).first()
    if reset is None:
        raise DeadLinkError
    user = reset.member.user
    if reset.old_password != digest_of(user.password) or obstacle_to_reset(reset.maker, user):
        raise DeadLinkError
    return reset


def reset_password(secret: str, password: str) -> User:
    """This signs the user out everywhere, and lifts a lock-out for wrong passwords."""
    hashed = make_password(password)  # slow on purpose, so it comes before the lock
    with transaction.atomic():
        find_reset(secret).maker.shop.lock()
        reset = find_reset(secret)
        user = reset.member.user
        user.password = hashed
        user.save(update_fields=["password"])
        reset.delete()
        forgive(user.username)
    return user


def _in_force() -> Q:
    return Q(expires_at__gt=timezone.now(), maker__role=Role.OWNER, maker__user__is_active=True)


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()

"""Changing who is in a shop. Each change locks the shop first, so that it always keeps an owner."""

from django.core.exceptions import PermissionDenied
from django.db import transaction

from funanmart.shops.models import Invitation, Membership, PasswordReset, Role
from funanmart.wording import Message, UserError, gettext_noop

LAST_OWNER = gettext_noop("A shop needs an owner. Make somebody else an owner first.")


def lock_as_owner(actor: Membership) -> None:
    """The actor may have lost the role while the request waited for the lock."""
    actor.shop.lock()
    if not Membership.objects.filter(pk=actor.pk, role=Role.OWNER).exists():
        raise PermissionDenied


def is_last_owner(member: Membership) -> bool:
    """An owner whose account is switched off cannot take over."""
    owners = Membership.objects.filter(shop=member.shop_id, role=Role.OWNER)
    others = owners.exclude(pk=member.pk).filter(user__is_active=True)
    return owners.filter(pk=member.pk).exists() and not others.exists()


@transaction.atomic
def change_role(
    member: Membership, role: int, by: Membership | None = None, outlet_ids: list[int] | None = None
) -> None:
    """Without `by`, it is the server's operator who acts."""
    _lock(member, by)
    if role != Role.OWNER:
        _give_up_ownership(member)
    Membership.objects.filter(pk=member.pk).update(role=role)
    if outlet_ids is not None:
        Membership.objects.filter(pk=member.pk).update(outlet_ids=outlet_ids)


@transaction.atomic
def remove(member: Membership, by: Membership | None = None) -> None:
    """Without `by`, the member leaves, or the server's operator acts."""
    _lock(member, by)
    _give_up_ownership(member)
    Membership.objects.filter(pk=member.pk).delete()


def _lock(member: Membership, by: Membership | None) -> None:
    if by:
        lock_as_owner(by)
    else:
        member.shop.lock()


def _give_up_ownership(member: Membership) -> None:
    if is_last_owner(member):
        raise UserError(Message(LAST_OWNER))
    Invitation.objects.filter(maker=member).delete()
    PasswordReset.objects.filter(maker=member).delete()

"""Finding an outlet by its name, adding one and removing one."""

from typing import Any

from funanmart.reading import name_key
from funanmart.reading.limits import MAX_OUTLETS
from funanmart.shops.models import ApiToken, Invitation, Outlet, Shop
from funanmart.wording import Message, UserError, gettext_noop

MAX_NAME_LENGTH = 100
# What is worked out from an outlet's records, or only names it.
DERIVED = {"runs", "evaluations", "budget_plans", "positions", "uploads"}
TOO_MANY = gettext_noop("A shop can have %(limit)s outlets at most.")


def named(shop: Shop, name: str) -> Outlet | None:
    """Whatever the case and the spacing. Today's name goes before a former one, or one in a till."""
    key, outlets = name_key(name[:MAX_NAME_LENGTH]), list(shop.outlets.all())
    by_name = (outlet for outlet in outlets if name_key(str(outlet)) == key)
    by_other_name = (outlet for outlet in outlets if key in map(name_key, outlet.other_names))
    return next(by_name, None) or next(by_other_name, None)


def add(shop: Shop, name: str, **facts: Any) -> Outlet:
    """Call it with the shop locked."""
    if shop.outlets.count() >= MAX_OUTLETS:
        raise UserError(Message(TOO_MANY, limit=MAX_OUTLETS))
    return shop.outlets.create(name=name[:MAX_NAME_LENGTH], **facts)


def also_call(outlet: Outlet, name: str) -> None:
    """Files with this name are this outlet's from now on. An outlet without a name takes it."""
    name = name[:MAX_NAME_LENGTH]
    for other in outlet.shop.outlets.exclude(pk=outlet.pk):
        kept = [each for each in other.other_names if name_key(each) != name_key(name)]
        Outlet.objects.filter(pk=other.pk).update(other_names=kept)
    if not outlet.name:
        outlet.name = name
    elif name_key(name) not in map(name_key, [outlet.name, *outlet.other_names]):
        outlet.other_names.append(name)
    outlet.save(update_fields=["name", "other_names"])


def is_unused(outlet: Outlet) -> bool:
    """Whether nothing that a person has entered belongs to it, and nobody is held to it."""
    shop = outlet.shop
    for relation in Outlet._meta.related_objects:
        name = relation.get_accessor_name()
        if name not in DERIVED and getattr(outlet, str(name)).exists():
            return False
    holders = (
        shop.memberships.all(),
        ApiToken.objects.filter(maker__shop=shop),
        Invitation.objects.filter(maker__shop=shop),
    )
    return not any(outlet.pk in ids for rows in holders for ids in rows.values_list("outlet_ids", flat=True))


def remove_if_unused(outlet: Outlet) -> bool:
    """Call it with the shop locked. A shop keeps an outlet that sells."""
    if can_go := is_unused(outlet) and others_sell(outlet):
        outlet.delete()
    return can_go


def others_sell(outlet: Outlet) -> bool:
    return outlet.shop.outlets.filter(is_store_room=False, is_closed=False).exclude(pk=outlet.pk).exists()

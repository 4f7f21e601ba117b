"""Which outlet an item list's stock is in. All else in a list is for the whole shop."""

from typing import NamedTuple

from funanmart.reading import FileKind, name_key
from funanmart.sales.models import Upload, UploadState
from funanmart.shops import outlets
from funanmart.shops.models import Outlet
from funanmart.wording import Message, gettext_noop

WHICH_OUTLET = gettext_noop("It is not clear which outlet this stock is in.")
OTHER_OUTLET = gettext_noop("This list has the stock of “%(store)s”, but it was sent for “%(outlet)s”.")


class Placement(NamedTuple):
    outlet: Outlet | None  # None: its stock is left out, unless a person chooses an outlet
    question: Message | None = None


def guess(upload: Upload, store: str) -> Placement:
    """`store` is the outlet that the list names, if any."""
    shop = upload.shop
    allowed = [
        each
        for each in shop.outlets.all()
        if upload.sender_outlets is None or each.pk in upload.sender_outlets
    ]
    sent_for = upload.outlet or (allowed[0] if len(allowed) == 1 else None)
    if not store or upload.is_from_till:
        return Placement(sent_for, None if sent_for else Message(WHICH_OUTLET))

    earlier = _placed_before(upload)
    named = outlets.named(shop, store) or earlier.get(name_key(store))
    if sent_for is None:
        return Placement(named) if named in allowed else Placement(None, Message(WHICH_OUTLET))
    # A shop's only outlet has no name until a till gives it one, so the first name in a list is its own.
    has_no_name = not sent_for.name and not shop.has_outlets and not earlier
    if named == sent_for or has_no_name:
        return Placement(sent_for)
    question = Message(OTHER_OUTLET, store=store, outlet=str(sent_for))
    return Placement(named if named in allowed else None, question)


def _placed_before(upload: Upload) -> dict[str, Outlet]:
    """Where the stock of earlier lists went, by the `name_key` of the store that they named."""
    stored = upload.shop.outlets.in_bulk()
    lists = upload.shop.uploads.filter(kind=FileKind.ITEMS, state=UploadState.IMPORTED).exclude(places={})
    every = (
        place for places in lists.order_by("pk").values_list("places", flat=True) for place in places.items()
    )
    return {name_key(store): stored[pk] for store, pk in every if pk in stored}

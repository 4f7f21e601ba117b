"""Keeps the events of a category that is merged or deleted on the very products that they were for."""

from typing import Any

from funanmart.catalog.models import Category
from funanmart.forecasts.models import Event
from funanmart.wording import Message, UserError, gettext_noop

KEPT = gettext_noop(
    "In the calendar, “%(event)s” still applies to the same products. "
    "It is now listed for each product and subcategory that was in “%(category)s”."
)
WOULD_BE_LOST = gettext_noop(
    "The calendar has “%(event)s” for “%(category)s”, which has no products to keep it for. "
    "Remove it from the calendar first."
)


def hand_down(category: Category, **kwargs: Any) -> Message | None:
    events = list(category.events.all())
    if not events:
        return None
    names = ", ".join(dict.fromkeys(event.name for event in events))
    heirs: list[dict[str, Any]] = [
        *({"category": child} for child in category.children.all()),
        *({"product": product} for product in category.products.filter(merged_into=None)),
    ]
    if not heirs:
        raise UserError(Message(WOULD_BE_LOST, event=names, category=category.name))
    kept = category.events.values("shop_id", "name", "first_day", "last_day", "uplift_percent")
    Event.objects.bulk_create([Event(**facts, **heir) for facts in kept for heir in heirs])
    return Message(KEPT, event=names, category=category.name)

"""A count by a person, at the time of day at which this shop counts."""

from collections.abc import Mapping
from datetime import date

from funanmart.purchasing.models import OrderSettings
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet
from funanmart.stock import movements
from funanmart.stock.models import Movement, MovementKind

FAR_FACTOR, FAR_UNITS = 3, 10


def is_far(count: float, expected: float) -> bool:
    """Far enough to be a slip of the finger, or cartons counted as pieces. Never if `expected` is NaN."""
    smaller, larger = sorted((count, expected))
    # Goods that came to an empty shelf unrecorded are no surprise.
    return expected > 0 and larger >= FAR_FACTOR * smaller and larger - smaller >= FAR_UNITS


def record(
    outlet: Outlet,
    quantities: Mapping[int, float],
    day: date | None = None,
    actor: Actor | None = None,
    expires_on: date | None = None,
) -> list[Movement]:
    shop = outlet.shop
    after_closing = OrderSettings.for_shop(shop).counts_after_closing
    return movements.record(
        outlet,
        MovementKind.COUNT,
        quantities,
        day or shop.today(),
        actor,
        after_closing=after_closing,
        expires_on=expires_on,
    )

"""A count by a person, at the time of day at which this shop counts."""

from collections.abc import Mapping
from datetime import date

from funanmart.purchasing.models import OrderSettings
from funanmart.shops.access import Actor
from funanmart.shops.models import Shop
from funanmart.stock import movements
from funanmart.stock.models import Movement, MovementKind


def record(
    shop: Shop, quantities: Mapping[int, float], day: date | None = None, actor: Actor | None = None
) -> list[Movement]:
    after_closing = OrderSettings.for_shop(shop).counts_after_closing
    return movements.record(
        shop, MovementKind.COUNT, quantities, day or shop.today(), actor, after_closing=after_closing
    )

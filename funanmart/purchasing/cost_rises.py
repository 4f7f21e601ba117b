"""Saying in money what a higher cost means for the owner."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import F

from funanmart.catalog.facts import Differences
from funanmart.catalog.models import Cause
from funanmart.catalog.tables import narrowed
from funanmart.purchasing import offers, terms
from funanmart.purchasing.models import Delivery
from funanmart.purchasing.tables import OUTLET_TERMS, TERMS
from funanmart.shops.models import Place, Shop, shop_of
from funanmart.ui import formats
from funanmart.wording import Message, Money, gettext_noop

NAMED = 3
NOTICEABLE = 0.005  # of the old cost
PRICE_PRECISION = 0.025  # a suggested price is rounded to a step of at most this share of it

MORE = gettext_noop("Further products whose cost is up, or above their price: %(count)s.")
NO_PRICE = gettext_noop("%(name)s: cost is up %(percent)s%%, from %(old)s to %(new)s.")
EARNS_LESS = gettext_noop(
    "%(name)s: cost is up %(percent)s%%. You now earn %(margin)s on each. %(price)s keeps your margin."
)
LOSES = gettext_noop(
    "%(name)s: cost is up %(percent)s%%. You now lose %(loss)s on each. %(price)s keeps your margin."
)
ABOVE_THE_PRICE = gettext_noop(
    "%(name)s: it costs %(new)s and sells for %(price)s. You lose %(loss)s on each."
)

CostChanges = Mapping[int, tuple[Decimal | None, Decimal | None]]  # by product: the old cost and the new


@dataclass(frozen=True)
class Rise:
    name: str
    old: float | None
    new: float
    price: float | None

    @property
    def is_a_loss(self) -> bool:
        return self.price is not None and self.new > self.price

    @property
    def growth(self) -> float:
        return self.new / self.old - 1 if self.old else 0.0

    def message(self, currency: str) -> Message:
        def money(amount: float) -> Money:
            return Money(amount, currency)

        percent = round(100 * self.growth)
        if self.price is None:
            return Message(
                NO_PRICE, name=self.name, percent=percent, old=money(self.old or 0), new=money(self.new)
            )
        margin = self.price - self.new
        had_a_margin = self.old is not None and self.old < self.price
        if self.is_a_loss and not (had_a_margin and self.growth >= NOTICEABLE):
            return Message(
                ABOVE_THE_PRICE,
                name=self.name,
                new=money(self.new),
                price=money(self.price),
                loss=money(-margin),
            )
        price = money(_round_price(self.price * (1 + self.growth), max(self.price, self.new), currency))
        if self.is_a_loss:
            return Message(LOSES, name=self.name, percent=percent, loss=money(-margin), price=price)
        return Message(EARNS_LESS, name=self.name, percent=percent, margin=money(margin), price=price)


def among(place: Place, changes: CostChanges) -> list[Rise]:
    """The costs that have risen or that are above the price. Losses first, and then the steepest."""
    ids = [pk for pk, (_old, new) in changes.items() if new]
    if not ids:
        return []
    names = dict(narrowed(shop_of(place).products.all(), "pk", ids).values_list("pk", "name"))
    rises = []
    for pk, price in zip(ids, terms.prices(place, ids).tolist(), strict=True):
        old, new = changes[pk]
        rise = Rise(
            names.get(pk, ""), float(old) if old else None, float(new or 0), price if price > 0 else None
        )
        if pk in names and (rise.is_a_loss or rise.growth >= NOTICEABLE):
            rises.append(rise)
    return sorted(rises, key=lambda rise: (not rise.is_a_loss, -rise.growth, rise.name))


def messages(place: Place, rises: list[Rise]) -> list[Message]:
    """The first few, and how many more there are."""
    said = [rise.message(shop_of(place).currency) for rise in rises[:NAMED]]
    return [*said, Message(MORE, count=len(rises) - NAMED)] if len(rises) > NAMED else said


def in_file(shop: Shop, differences: Differences) -> list[Message]:
    """For a file that is being held against the records."""
    changes = {
        subject.id: (before["unit_cost"], after["unit_cost"])
        for subject, (before, after) in differences.items()
        if subject.table == TERMS.name and "unit_cost" in after
    }
    return messages(shop, among(shop, changes))


def of_delivery(delivery: Delivery) -> list[Rise]:
    """Its goods that raised a cost, and those that were bought above their price, from whomever."""
    lines = delivery.lines.standing().filter(unit_cost__gt=0, movement__quantity__gt=F("free"))
    replaced = _replaced_by(delivery.cause) if delivery.cause else {}
    changes = {}
    for line in lines.select_related("movement__product"):
        product = line.movement.product
        paid = offers.cost_per_part(line.unit_cost or Decimal(0), product.merge_factor)
        changes[product.kept_id] = replaced.get((product.kept_id, paid)), paid
    return among(delivery.order.outlet, changes)


def _replaced_by(cause: Cause) -> dict[tuple[int, Decimal], Decimal | None]:
    """By a product and its new cost, or that of one of its price steps: the cost before."""
    logged = cause.changes.filter(
        table__in=(TERMS.name, OUTLET_TERMS.name), after__has_any_keys=["unit_cost", "price_steps"]
    )
    replaced = {}
    for table, pk, before, after in logged.values_list("table", "row_id", "before", "after"):
        old = TERMS.decode(before)
        new = TERMS.decode(after)
        if table == OUTLET_TERMS.name and "unit_cost" in old and old["unit_cost"] is None:
            # An outlet that gets its first cost of its own had the one for all outlets until then.
            old |= (
                cause.shop.product_terms.filter(product=pk).values("unit_cost", "price_steps").first() or {}
            )
        if new.get("unit_cost"):
            replaced[pk, new["unit_cost"]] = old["unit_cost"]
        old_steps = dict(old.get("price_steps") or ())
        for least, cost in new.get("price_steps") or ():
            if old_steps.get(least, cost) != cost:
                replaced[pk, Decimal(str(cost))] = Decimal(str(old_steps[least]))
    return replaced


def _round_price(price: float, above: float, currency: str) -> float:
    """As a shop would write it, such as 4,000 for 4,025."""
    power = 10.0 ** math.floor(math.log10(price * PRICE_PRECISION))
    step = 5 * power if 5 * power <= price * PRICE_PRECISION else power
    step = max(step, 10.0 ** -formats.money_decimals(currency))
    steps = max(round(price / step), math.floor(round(above / step, 6)) + 1)
    return round(steps * step, 3)

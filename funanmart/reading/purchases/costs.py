"""What one unit cost, from a row's price, its discounts and its amount."""

import math
from typing import NamedTuple

ROUNDING = 0.002  # the share by which rounding may put an amount off
LEAST_SHARE = 0.5  # of quantity times cost: an amount down to this has a discount that no column shows
MOST_SHARE = 1.3  # and one up to this has tax in it


class Discounts(NamedTuple):
    percents: tuple[float, ...] = ()  # taken off one after the other, as in "10+5"
    money: float = 0

    def off(self, gross: float, times: float = 1) -> float:
        """What is left of `gross`. The money is taken off so many `times`."""
        share = math.prod(1 - percent / 100 for percent in self.percents)
        return gross * share - self.money * times


def agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=ROUNDING, abs_tol=0.006)


def net_cost(quantity: float, cost: float, discounts: Discounts, amount: float | None) -> float | None:
    """The cost after discounts of each of the units that are paid for. None if the figures contradict."""
    gross = quantity * cost
    only_percents = Discounts(discounts.percents)
    # A till that shows a discount both in percent and in money has taken it off once.
    is_shown_twice = bool(discounts.percents) and agree(only_percents.off(gross), gross - discounts.money)
    net = (only_percents if is_shown_twice else discounts).off(gross)
    if amount is None or agree(amount, net) or agree(amount, gross):
        return net / quantity if net >= 0 else None
    if agree(amount, discounts.off(gross, times=quantity)):
        return amount / quantity
    if LEAST_SHARE * gross <= amount < net:
        return amount / quantity
    return net / quantity if 0 < net < amount <= MOST_SHARE * gross else None

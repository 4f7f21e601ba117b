"""The ordering policy for one product that sells at a steady rate, in plain numbers."""

import numpy as np

from forecasting.ordering.outlook import Outlook
from forecasting.ordering.policy import Policy, Stakes, Terms, expiry
from forecasting.ordering.shortfall import Lot, Situation

POISSON = [1, 1, 0, 0, 0, 0, 0, 0]  # a spread: whole pieces, whose variance is their mean


def decide(
    rate,
    stock=0,
    open_orders=(),
    lead=3,
    cycle=7,
    pack=1,
    minimum=np.nan,
    life=np.nan,
    stock_life=None,
    markup=np.nan,
    service=0.95,
    risk=0,
    spread=POISSON,
    bridged_days=0,
    sold_in_a_year=np.nan,
    **limits,
):
    """Any number may be an array, for as many products. `open_orders` are pairs of units and a day."""
    size = max(np.size(each) for each in (rate, stock, life))

    def each(value, kind=float):
        return np.full(size, value).astype(kind)

    def lot(units, day, keeps):
        return Lot(each(units), each(day, int), expiry(each(day, int), each(keeps)))

    situation = Situation(
        Outlook(-bridged_days, np.tile(each(rate)[:, None], 56)),
        np.tile(np.array(spread, float), (size, 1)),
        lot(stock, 0, life if stock_life is None else stock_life),
        [lot(units, day, life if stock_life is None else stock_life) for units, day in open_orders],
        each(lead, int),
        each(lead + cycle, int),
        each(rate) * bridged_days,
        bridged_days,
        sold_in_a_year,
    )
    stakes = Stakes.from_terms(each(service), each(markup), 0.2, each(cycle, int), each(risk))
    return Policy(situation, Terms(each(pack), each(minimum), each(life), **limits), stakes)


def order(*arguments, **facts):
    policy = decide(*arguments, **facts)
    units = policy.packs * policy.pack
    return units if len(units) > 1 else units[0]

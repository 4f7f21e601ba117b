"""Lets each outlet borrow from the others' forecasts.

What all outlets are expected to sell of a product is surer than what one is, most of all a small or a new
one. So part of an outlet's forecast is its recent share of that sum.
"""

import numpy as np

from forecasting.arrays import Bools, Floats
from forecasting.averages import ratio

HALF_LIFE = 7  # of the sales that set a share: it is how a product's arrival in one outlet shows
BORROWED = 0.5  # neither forecast is known to be the better one
PRIOR_SALES = 10  # with fewer recent sales than this, a share is mostly chance
NEAR_DAYS = 28  # over which an outlet's ordinary day is measured


class Shares:
    """Arrays are outlets by products, and by days where they have any. Only `free` cells take part."""

    def __init__(self, own: Floats, free: Bools, sold: Floats, days: Floats, noise: Floats) -> None:
        """`sold` and `days` are the recent ordinary sales and their days, both fading with age."""
        level = ratio((own * free)[..., :NEAR_DAYS].sum(axis=2), free[..., :NEAR_DAYS].sum(axis=2) * 1.0)
        # Before its sales are heard, a product is taken to sell in each outlet halfway between that outlet's
        # own forecast and its part by the outlet's size.
        size = level.sum(axis=1, keepdims=True) * (level > 0)
        believed = (level + ratio(size, size.sum(axis=0)) * level.sum(axis=0)) / 2
        prior = PRIOR_SALES * noise
        self.rates = believed * ratio(sold + prior, believed * days + prior, 1.0)
        # An outlet keeps its own busy and quiet days. Products that have special days would blur them.
        is_open: Bools = own.sum(axis=1) > 0
        plain = (free | ~is_open[:, None]).all(axis=2)
        totals = np.einsum("opd,op->od", own, plain)
        usual = ratio(totals[:, :NEAR_DAYS].sum(axis=1), is_open[:, :NEAR_DAYS].sum(axis=1) * 1.0)
        self.busyness = ratio(totals, usual[:, None], 1.0)

    def blend(self, own: Floats, free: Bools, days: slice) -> Floats:
        """For these days. Each product's sum over the outlets stays as it is."""
        weights = self.rates[..., None] * self.busyness[:, None, days] * free
        takes_part = weights > 0
        borrowed = ratio(weights, weights.sum(axis=0)) * (own * takes_part).sum(axis=0)
        return np.where(takes_part, (1 - BORROWED) * own + BORROWED * borrowed, own)

"""Exponential smoothing at several rates, blended by what has worked across the shop's products.

One series is too short to show whether a rise lasts or fades; a shop's series together do show it.
Each series is smoothed as a share of the shop, whose own level comes from `shop_levels`.
"""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Floats, Ints, Record
from forecasting.auto import constants
from forecasting.averages import fading, noise_of, rate_around, ratio
from forecasting.calibration import PastForecasts, origins_of, window_sums
from forecasting.uncertainty import WINDOWS

MIDDLE_HALF = np.linspace(0.25, 0.75, 5)


@dataclass(frozen=True, eq=False)
class Pool(Record):
    """What is learnt from the whole shop, and that every series' forecast needs."""

    shop_days: Floats  # the shop's level on each past day, over its mean
    shop_levels: Floats  # origins by stretches: the same, as it was forecast
    total: Floats  # by stretches: today's forecast of the shop's level, in units
    corrections: Floats  # stretches by the terms of `Shares.terms`


def learn(sales: Floats, exposure: Floats, n_upper: int) -> Pool:
    origins = origins_of(sales.shape[1])
    daily_level = ratio(sales[0], exposure[0], rate_around(sales[0], exposure[0], constants.USUAL_HALF_LIFE))
    # The shop's level scales the exposure, so the floor keeps a day without sales known.
    floor = 0.05 * daily_level.mean() + 1e-9
    unit = daily_level.mean() + floor
    by_sales = n_upper + np.argsort(-sales[n_upper:].sum(axis=1), kind="stable")
    sample = by_sales[:: -(-len(by_sales) // constants.LEARNING_PRODUCTS)]
    shop_days = (daily_level + floor) / unit
    corrections = Shares(sales[sample], exposure[sample] * shop_days).learn()
    levels = shop_levels(sales[0], exposure[0], origins)
    return Pool(shop_days, (levels + floor) / unit, levels[-1], corrections)


def forecast(sales: Floats, exposure: Floats, pool: Pool) -> tuple[Floats, PastForecasts]:
    """Today's levels, series by stretches, and how the same forecast did from earlier origins."""
    shares = Shares(sales, exposure * pool.shop_days)
    levels = shares.forecast(pool.corrections) * pool.shop_levels
    expected = np.cumsum(levels * _by_stretch(exposure, shares.origins), axis=2)
    week = list(WINDOWS).index(7)
    smoothed = _smoothed(sales, exposure, shares.origins)[..., 1:]
    past = PastForecasts(
        shares.origins, np.cumsum(shares.sold, axis=2), expected, levels[..., week], smoothed
    )
    return levels[:, -1], past


def by_day(levels: Floats, horizon: int) -> Floats:
    """From stretches to days: a day's level lies on the straight line between two stretches' middles."""
    middles = (np.concatenate([[0], WINDOWS[:-1]]) + WINDOWS - 1) / 2
    return levels @ np.array([np.interp(np.arange(horizon), middles, row) for row in np.eye(len(WINDOWS))])


class Shares:
    """Series' smoothed levels at every origin, and what they went on to sell."""

    def __init__(self, sales: Floats, exposure: Floats) -> None:
        self.origins = origins_of(sales.shape[1])
        self.levels = _smoothed(sales, exposure, self.origins)
        self.sold, self.exposure = (_by_stretch(values, self.origins) for values in (sales, exposure))
        self.noise = noise_of(sales, exposure)[:, None]
        # Short against long memories, without the sign, so that a rise can fade otherwise than a fall.
        self.swings = np.abs(self.levels[..., :3] - self.levels[..., 3:]) / 2

    def terms(self, stretch: int) -> tuple[Floats, Floats]:
        """The prior blend, and the regressors that may correct it."""
        prior = self.levels @ _blend(*constants.PRODUCT_MEMORY)[stretch]
        departures = np.concatenate([self.levels - prior[..., None], 0.3 * prior[..., None]], axis=-1)
        # From -1 for a slow seller to 1 for a fast one, whose many sales allow a shorter memory.
        speed = (prior / (prior + self.noise) * 2 - 1)[..., None]
        return prior, np.concatenate([departures, departures * speed, self.swings], axis=-1)

    def learn(self) -> Floats:
        """Stretches by terms: ridge regression on past errors, in which outliers count less."""
        age = self.origins[-1] - self.origins
        # Origins that lie closer than five days repeat each other's cases.
        recency = 0.5 ** (age / constants.LEARNING_HALF_LIFE) * np.diff(self.origins).max(initial=1) / 5
        corrections = []
        for stretch in range(len(WINDOWS)):
            prior, terms = self.terms(stretch)
            size = np.maximum(prior, self.levels[..., -2])
            exposure = self.exposure[..., stretch]
            usable = (exposure > 1e-9) & (size > 1e-3)
            # Errors are in standard deviations, so that slow and fast sellers can share one regression.
            deviation = np.sqrt(ratio(self.noise * size, exposure) + 0.1 * size**2)[usable]
            x = terms[usable] / deviation[:, None]
            y = (ratio(self.sold[..., stretch], exposure) - prior)[usable] / deviation
            corrections.append(_robust_ridge(x, y, (usable * recency)[usable]))
        return np.array(corrections)

    def forecast(self, corrections: Floats) -> Floats:
        """Series by origins by stretches. Never far outside the levels that it blends."""
        blends = []
        for stretch, correction in enumerate(corrections):
            prior, terms = self.terms(stretch)
            blends.append(prior + terms @ correction)
        lowest, highest = self.levels.min(axis=-1, keepdims=True), self.levels.max(axis=-1, keepdims=True)
        return np.clip(np.stack(blends, axis=-1), 0.9 * lowest, 1.05 * highest)


def shop_levels(sales: Floats, exposure: Floats, origins: Ints) -> Floats:
    """Origins by stretches: the shop's level as it would have been forecast from each origin.

    The averages are trimmed, so that one festive weekend does not set next month's sales.
    """
    days = np.flatnonzero(exposure > 0)
    daily_level = ratio(sales, exposure)[days]
    # Where few things sell in a day, the high days are no outliers, and trimming them would bias the level.
    volume = np.median(sales[days]) if len(days) else 0.0
    trimming = volume / (volume + 5)
    half_lives = np.array(constants.HALF_LIVES)[:, None]
    levels = np.zeros((len(origins), len(half_lives)))
    for row, n_known in enumerate(np.searchsorted(days, origins)):
        if n_known:
            order = np.argsort(daily_level[:n_known])
            weights = 0.5 ** ((n_known - 1 - order) / half_lives)
            weights /= weights.sum(axis=1, keepdims=True)
            percentiles = np.cumsum(weights, axis=1) - weights / 2
            trimmed = np.mean(
                [np.interp(MIDDLE_HALF, each, daily_level[order]) for each in percentiles], axis=1
            )
            levels[row] = trimming * trimmed + (1 - trimming) * weights @ daily_level[order]
    return levels @ _blend(*constants.SHOP_MEMORY).T


def _blend(first: float, power: float) -> Floats:
    """Stretches by half-lives: the further ahead, the longer the memory."""
    distance = np.log(np.array(constants.HALF_LIVES) / (first * WINDOWS[:, None] ** power))
    weights = np.exp(-((distance / constants.MEMORY_WIDTH) ** 2) / 2)
    return weights / weights.sum(axis=1, keepdims=True)


def _smoothed(sales: Floats, exposure: Floats, origins: Ints) -> Floats:
    """Series by origins by half-lives."""
    weights = np.stack([fading(sales.shape[1], origins, life) for life in constants.HALF_LIVES], axis=-1)
    return ratio(np.tensordot(sales, weights, 1), np.tensordot(exposure, weights, 1))


def _by_stretch(values: Floats, origins: Ints) -> Floats:
    return np.diff(window_sums(values, origins), prepend=0)


def _robust_ridge(x: Floats, y: Floats, weights: Floats) -> Floats:
    """Two rounds of iteratively reweighted least squares. Errors beyond two deviations count less."""
    coefficients: np.ndarray = np.zeros(x.shape[1])
    for _ in range(2):
        weighted = x.T * (weights / np.sqrt(1 + (y - x @ coefficients) ** 2 / 3))
        coefficients = np.linalg.solve(weighted @ x + constants.RIDGE * np.eye(x.shape[1]), weighted @ y)
    return coefficients

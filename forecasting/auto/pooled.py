"""Exponential smoothing at several rates, blended by what has worked across the shop's products.

One series is too short to show whether a rise lasts or fades; a shop's series together do show it.
Each series is smoothed twice: as it sold, and as a share of the shop. The shop's own level comes from
`shop_levels`.
"""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.averages import noise_of, ratio, sum_before
from forecasting.calibration import PastForecasts, ensemble_variance, window_sums
from forecasting.uncertainty import WINDOWS

HALF_LIVES = np.array([1, 3, 7, 14, 30, 90])
# The blend for the shop's total, stretches by HALF_LIVES: the further ahead, the longer the memory.
SHOP_BLEND = np.array(
    [
        [0.30, 0.30, 0.20, 0.10, 0.05, 0.05],
        [0.22, 0.30, 0.23, 0.12, 0.07, 0.06],
        [0.15, 0.30, 0.25, 0.15, 0.08, 0.07],
        [0.08, 0.25, 0.27, 0.17, 0.12, 0.11],
        [0.04, 0.15, 0.23, 0.22, 0.18, 0.18],
        [0.02, 0.08, 0.15, 0.20, 0.25, 0.30],
    ]
)
MIDDLE_HALF = np.linspace(0.25, 0.75, 5)
# The blend for every other series, before any learning.
PRIOR_BLEND = np.array(
    [
        [0.18, 0.22, 0.22, 0.15, 0.13, 0.10],
        [0.12, 0.18, 0.25, 0.17, 0.16, 0.12],
        [0.08, 0.15, 0.22, 0.20, 0.20, 0.15],
        [0.04, 0.10, 0.20, 0.20, 0.23, 0.23],
        [0.02, 0.07, 0.15, 0.20, 0.26, 0.30],
        [0.01, 0.04, 0.10, 0.18, 0.27, 0.40],
    ]
)
RIDGE = 100
LEARNING_HALF_LIFE = 180
# An error of more than this many squared deviations starts to count less.
OUTLIER = 3
# The share of the shop is preferred by these odds, times the ratio of past errors to this power.
SHARE_ODDS = 3
ERROR_POWER = 4


@dataclass(frozen=True, eq=False)
class Smoothed:
    levels: Floats  # series by origins by HALF_LIVES
    sold: Floats  # series by origins by stretches
    exposure: Floats  # the same
    noise: Floats

    @staticmethod
    def from_sales(sales: Floats, exposure: Floats, origins: Ints) -> "Smoothed":
        levels = [
            ratio(sum_before(sales, life)[:, origins - 1], sum_before(exposure, life)[:, origins - 1])
            for life in HALF_LIVES
        ]
        sold, exposed = (np.diff(window_sums(values, origins), prepend=0) for values in (sales, exposure))
        return Smoothed(np.stack(levels, axis=-1), sold, exposed, noise_of(sales, exposure))

    def terms(self, stretch: int) -> tuple[Floats, Floats]:
        """The prior blend, and the regressors that may correct it."""
        prior = self.levels @ PRIOR_BLEND[stretch]
        departures = np.concatenate([self.levels - prior[..., None], 0.3 * prior[..., None]], axis=-1)
        # From -1 for a slow seller to 1 for a fast one, whose many sales allow a shorter memory.
        speed = (prior / (prior + self.noise[:, None]) * 2 - 1)[..., None]
        # Short against long memories, without the sign, so that a rise can fade otherwise than a fall.
        swings = np.abs(self.levels[..., :3] - self.levels[..., 3:]) / 2
        return prior, np.concatenate([departures, departures * speed, swings], axis=-1)

    def learn(self, origins: Ints) -> Floats:
        """Stretches by terms: ridge regression on past errors, in which outliers count less."""
        days_apart = np.diff(origins).max(initial=1)
        recency = 0.5 ** ((origins[-1] - origins) / LEARNING_HALF_LIFE) * days_apart / 5
        corrections = []
        for stretch in range(len(WINDOWS)):
            prior, terms = self.terms(stretch)
            size = np.maximum(prior, self.levels[..., -2])
            exposure = self.exposure[..., stretch]
            usable = (exposure > 1e-9) & (size > 1e-3)
            # Errors are in standard deviations, so that slow and fast sellers can share one regression.
            deviation = np.sqrt(ratio(self.noise[:, None] * size, exposure) + 0.1 * size**2)[usable]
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


def _robust_ridge(x: Floats, y: Floats, weights: Floats) -> Floats:
    """Two rounds of iteratively reweighted least squares."""
    coefficients: np.ndarray = np.zeros(x.shape[1])
    for _ in range(2):
        residuals = y - x @ coefficients
        weighted = x.T * weights / np.sqrt(1 + residuals**2 / OUTLIER)
        coefficients = np.linalg.solve(weighted @ x + RIDGE * np.eye(x.shape[1]), weighted @ y)
    return coefficients


def shop_levels(sales: Floats, exposure: Floats, origins: Ints) -> Floats:
    """Origins by stretches: the shop's level as it would have been forecast from each origin.

    The averages are trimmed, so that one festive weekend does not set next month's sales.
    """
    days = np.flatnonzero(exposure > 0)
    daily_level = ratio(sales, exposure)[days]
    # Where few things sell in a day, the high days are no outliers, and trimming them would bias the level.
    volume = np.median(sales[days]) if len(days) else 0.0
    trimming = volume / (volume + 5)
    levels = np.zeros((len(origins), len(HALF_LIVES)))
    for row, n_known in enumerate(np.searchsorted(days, origins)):
        if n_known:
            order = np.argsort(daily_level[:n_known])
            weights = 0.5 ** ((n_known - 1 - order) / HALF_LIVES[:, None])
            weights /= weights.sum(axis=1, keepdims=True)
            percentiles = np.cumsum(weights, axis=1) - weights / 2
            trimmed = np.array(
                [np.interp(MIDDLE_HALF, each, daily_level[order]).mean() for each in percentiles]
            )
            levels[row] = trimming * trimmed + (1 - trimming) * weights @ daily_level[order]
    return levels @ SHOP_BLEND.T


def learn(sales: Floats, exposure: Floats, busyness: Floats, origins: Ints) -> Floats:
    """The corrections for series as they sold, and for their shares of the shop."""
    return np.array(
        [Smoothed.from_sales(sales, days, origins).learn(origins) for days in (exposure, exposure * busyness)]
    )


def forecast(
    sales: Floats,
    exposure: Floats,
    busyness: Floats,
    forecast_busyness: Floats,
    origins: Ints,
    corrections: Floats,
) -> tuple[Floats, PastForecasts]:
    """Today's levels, series by stretches, and how the same forecast did from earlier origins.

    `busyness` is the shop's level over its mean on each past day; `forecast_busyness` is by origins by
    stretches.
    """
    plain = Smoothed.from_sales(sales, exposure, origins)
    alone = plain.forecast(corrections[0])
    with_shop = (
        Smoothed.from_sales(sales, exposure * busyness, origins).forecast(corrections[1]) * forecast_busyness
    )

    # Some series, such as a standing order, do not move with the shop. So each series weighs the two
    # forecasts by their recent errors over the first four stretches, which are two weeks.
    recency = 0.5 ** ((origins[-1] - origins) / 60)
    alone_error, shop_error = (
        np.abs(plain.sold - levels * plain.exposure)[..., :4].sum(axis=2) @ recency
        for levels in (alone, with_shop)
    )
    odds = SHARE_ODDS * np.minimum(ratio(alone_error, shop_error, 1.0), 10) ** ERROR_POWER
    levels = alone + (with_shop - alone) * (odds / (1 + odds))[:, None, None]
    expected = np.cumsum(levels * plain.exposure, axis=2)
    variance = ensemble_variance(plain.levels[..., 1:], levels[..., 2])
    return levels[:, -1], PastForecasts(origins, np.cumsum(plain.sold, axis=2), expected, variance)

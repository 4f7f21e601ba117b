"""The full AutoETS search on every series of one or more designs, each distinct series once."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from forecasting import fallbacks
from forecasting.arrays import Arrays, Bools, Floats, Ints
from forecasting.reconciliation.joint import block_sums
from forecasting.studies.preparation import DAY, FOUR_WEEKS, MIN_POINTS, WEEK, PreparedHistory

# The search costs about the same per point at any length; this many take a few seconds.
POINTS_PER_BATCH = 10_000
MAX_SERIES_PER_BATCH = 200


@dataclass(frozen=True, eq=False)
class BaseForecasts:
    """For one design. The mappings are by period length, with a row per series."""

    prepared: PreparedHistory
    means: dict[int, Floats]
    residuals: dict[int, Floats]
    failed: Bools


def split(histories: Sequence[PreparedHistory], horizon: int) -> list[Arrays]:
    batches = []
    for length in _lengths(histories):
        series, _ = _distinct_series(histories, length)
        size = int(np.clip(POINTS_PER_BATCH * length // series.shape[1], 1, MAX_SERIES_PER_BATCH))
        facts = {"length": np.array(length), "horizon": np.array(horizon)}
        batches += [{"days": series[start : start + size], **facts} for start in range(0, len(series), size)]
    return batches


def fit(batch: Arrays) -> Arrays:
    from statsforecast.models import AutoETS

    length, horizon = int(batch["length"]), int(batch["horizon"])
    # Whole four-week periods, so that every length covers the same days.
    steps = math.ceil(horizon / FOUR_WEEKS) * FOUR_WEEKS // length
    series = block_sums(batch["days"], length)
    rates = length * batch["days"][:, -FOUR_WEEKS:].mean(axis=1, keepdims=True)
    means, residuals = np.repeat(rates, steps, axis=1), series - rates
    failed, errors = np.ones(len(series), bool), []
    for row, values in enumerate(series if series.shape[1] >= MIN_POINTS else ()):
        try:
            with warnings.catch_warnings(action="ignore"):  # about candidates that the search then rejects
                model = AutoETS(season_length=WEEK if length == DAY else 1).forecast(
                    values, steps, fitted=True
                )
            if not (np.isfinite(model["mean"]).all() and np.isfinite(model["fitted"]).all()):
                raise ArithmeticError("ETS gave no number")
        except Exception as error:  # the library raises bare Exception when no candidate fits
            errors.append(error)
        else:
            means[row], residuals[row], failed[row] = model["mean"], values - model["fitted"], False
    fallbacks.models_failed(errors)
    return {"length": batch["length"], "means": means, "residuals": residuals, "failed": failed}


def collect(histories: Sequence[PreparedHistory], fits: list[Arrays]) -> list[BaseForecasts]:
    """Hand each design its own rows of the fits."""
    bases = [
        BaseForecasts(prepared, {}, {}, np.zeros(prepared.hierarchy.n_series, bool)) for prepared in histories
    ]
    for length in _lengths(histories):
        own = [fit for fit in fits if fit["length"] == length]
        means, residuals, failed = (
            np.concatenate([fit[name] for fit in own]) for name in ("means", "residuals", "failed")
        )
        users = [base for base in bases if _uses(base.prepared, length)]
        for base, rows in zip(users, _distinct_series(histories, length)[1], strict=True):
            base.means[length], base.residuals[length] = means[rows], residuals[rows]
            base.failed[failed[rows]] = True
    return bases


def _uses(prepared: PreparedHistory, length: int) -> bool:
    return len(prepared.products) > 0 and length in prepared.lengths


def _lengths(histories: Sequence[PreparedHistory]) -> list[int]:
    return sorted(
        {length for prepared in histories for length in prepared.lengths if _uses(prepared, length)}
    )


def _distinct_series(histories: Sequence[PreparedHistory], length: int) -> tuple[Floats, list[Ints]]:
    """The daily values of each distinct series, and the rows among them of each design that uses them."""
    series = [
        prepared.hierarchy.aggregate(prepared.units) for prepared in histories if _uses(prepared, length)
    ]
    distinct, rows = np.unique(np.vstack(series), axis=0, return_inverse=True)
    return distinct, np.split(rows.ravel(), list(accumulate(map(len, series)))[:-1])

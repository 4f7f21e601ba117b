import numpy as np
import pytest
from scipy import integrate, stats

from forecasting.uncertainty import Demand, demand_over


def demand(mean, variance, whole):
    return Demand(np.array(float(mean)), np.array(float(variance)), np.array(whole))


@pytest.mark.parametrize(("mean", "variance"), [(0.2, 0.21), (1.4, 1.5), (4, 9), (30, 120), (900, 9000)])
def test_pieces_are_within_one_of_the_negative_binomial(mean, variance):
    levels = np.array([0.5, 0.8, 0.9, 0.95])
    counts = stats.nbinom(mean**2 / (variance - mean), mean / variance)

    found = demand(mean, variance, True).quantile(levels)

    assert (found % 1 == 0).all()
    assert found == pytest.approx(counts.ppf(levels), abs=1)


def test_weighed_goods_follow_the_gamma():
    gamma, weighed = stats.gamma(4, scale=0.5), demand(2, 1, False)

    assert weighed.quantile(0.95) == pytest.approx(gamma.ppf(0.95))
    assert weighed.expected_sales(2.3) == pytest.approx(integrate.quad(gamma.sf, 0, 2.3)[0])


@pytest.mark.parametrize(("mean", "variance"), [(0.01, 0.01), (0.7, 3), (12, 0), (12, 40), (300, 1e5)])
def test_one_more_piece_sells_with_the_chance_that_the_quantiles_imply(mean, variance):
    pieces, levels = demand(mean, variance, True), np.linspace(0.013, 0.993, 50)
    sales = pieces.expected_sales(np.arange(10_000))
    chance_of_selling = np.diff(sales)

    assert (sales[0], sales[-1]) == pytest.approx((0, mean))
    assert (np.diff(chance_of_selling) <= 1e-9).all()
    assert pieces.quantile(levels).tolist() == [np.argmax(1 - chance_of_selling >= p) for p in levels]
    assert pieces.expected_sales(2.25) == pytest.approx(0.75 * sales[2] + 0.25 * sales[3])


@pytest.mark.parametrize("whole", [True, False])
def test_no_demand_needs_no_stock(whole):
    nothing = demand(0, 0, whole)

    assert (nothing.quantile(0.999), nothing.expected_sales(5), *nothing.band()) == (0, 0, 0, 0)


def test_the_variance_is_noise_plus_the_drift_of_the_window():
    spread = np.array([1, 2.0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06])

    assert demand_over(spread, 100, 14).variance == pytest.approx(2 * 100 + 0.04 * 100**2)
    assert demand_over(spread, 100, 1, lead=9).variance == pytest.approx(2 * 100 + 0.05 * 100**2)
    assert demand_over(spread, 100, 366).variance > demand_over(spread, 100, 56).variance


def test_series_and_days_broadcast():
    spread = np.array([[1, 1.0, *[0.05] * 6], [0, 0.1, *[0.02] * 6]])

    lower, upper = demand_over(spread[:, None], np.full((2, 5), 0.05), 1, np.arange(5)).band()

    assert lower.shape == (2, 5)
    assert ((lower <= 0.05) & (upper >= 0.05)).all()

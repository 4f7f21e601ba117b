import numpy as np
import pytest

from forecasting.evaluation import mcb, metrics

NAN = np.nan


def test_each_measure_on_a_case_worked_by_hand():
    actual, forecast = np.array([[2, 0, NAN], [4, 0, 4]]), np.array([[6, 0, 99], [1, 3, 1.0]])
    scores = metrics.measure(actual, forecast, scale=np.array([2.0, 6.0]), weights=np.array([1.0, 3.0]))
    assert scores == pytest.approx(
        {
            "mae": (2 + 3) / 2,
            "rmse": (8**0.5 + 3) / 2,
            "smape": (50 / 2 + (60 + 100 + 60) / 3) / 2,
            "mape": (200 + 75) / 2,
            "rmsse": (8**0.5 / 2 + 3 * 3 / 6) / 4,
            "bias": 100 * (11 - 10) / 10,
        }
    )


def test_measures_that_divide_by_sales_are_undefined_without_any():
    scores = metrics.measure(np.zeros((1, 2)), np.ones((1, 2)), np.zeros(1), np.zeros(1))
    assert scores == {"mae": 1, "rmse": 1, "smape": 100, "mape": None, "rmsse": None, "bias": None}


def test_overall_mae_is_a_mean_of_series_and_overall_smape_a_mean_of_levels():
    levels = np.array(["total", "product", "product"])
    actual, forecast = np.array([[2.0], [1], [1]]), np.array([[8.0], [1], [1]])
    overall = metrics.by_level(levels, actual, forecast, np.ones(3), np.ones(3))["overall"]
    assert (overall["mae"], overall["rmse"], overall["smape"]) == pytest.approx((2, 2, 30))


def test_the_scale_starts_at_the_first_sale():
    assert metrics.naive_scale(np.array([[0, 0, 5, 2, 6.0]])) == pytest.approx([12.5**0.5])


# Two-tailed Nemenyi quantiles at 95%, from Demšar (2006), table 5a.
@pytest.mark.parametrize(("methods", "quantile"), [(2, 1.960), (4, 2.569), (9, 3.102), (10, 3.164)])
def test_critical_distance_matches_the_published_quantiles(methods, quantile):
    expected = quantile * (methods * (methods + 1) / (6 * 14)) ** 0.5
    assert mcb.critical_distance(methods, 14) == pytest.approx(expected, rel=5e-4)


def test_ties_share_a_rank_and_unscored_cases_are_left_out():
    errors = {"c": [5] * 10 + [NAN], "a": [1] * 11, "b": [1 + 1e-7] * 11}
    test = mcb.rank({name: np.array(values) for name, values in errors.items()})
    assert test["cases"] == 10
    assert [tuple(rank.values()) for rank in test["ranks"]] == [
        ("a", 1.5, False),
        ("b", 1.5, False),
        ("c", 3, True),
    ]

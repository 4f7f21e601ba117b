import io
import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from forecasting import pipeline
from forecasting.evaluation import backtest, comparison, track_record
from forecasting.evaluation.backtest import NotEnoughHistoryError, Origin
from forecasting.evaluation.tables import sheets
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.methods import AVERAGE, METHODS
from forecasting.problem import Calendar, Event, Problem

START = date(2024, 1, 1)


def shop(units, paths=None):
    units = np.array(units, dtype=float)
    return Problem(History.of(START, Hierarchy.from_paths(paths or [()] * len(units))[0], units), 14)


def sent(arrays):
    """As between two workers."""
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **arrays)
    file.seek(0)
    return dict(np.load(file))


def run(job, problem, **options):
    fits = [sent(job.fit(sent(batch))) for batch in job.split(problem, **options)]
    return json.loads(json.dumps(job.combine(problem, fits, **options), allow_nan=False))


def rows(table):
    return {row["name"]: row for row in table["rows"]}


@pytest.mark.parametrize(("n_days", "expected"), [(42, [28]), (55, [41]), (56, [28, 42]), (99, [57, 71, 85])])
def test_a_short_history_gets_fewer_origins(n_days, expected):
    assert backtest.cuts(shop([[1] * n_days]).history, 3) == expected


def test_cuts_pass_over_a_gap_and_a_last_day_cut_short():
    history = shop([[1] * 42 + [0] * 14 + [1] * 15]).history
    history.missing[-1] = True
    assert backtest.cuts(history, 2) == [28, 56]


@pytest.mark.parametrize("split", [comparison.split, lambda problem: track_record.split(problem, AVERAGE)])
def test_too_little_history_says_how_much_is_needed(split):
    with pytest.raises(NotEnoughHistoryError) as caught:
        split(shop([[1] * 41]))
    assert (caught.value.needed, caught.value.available) == (42, 41)


def test_sales_after_the_cut_change_no_forecast(monkeypatch):
    units = np.random.default_rng(0).poisson(4, (4, 63)).astype(float)
    units[0] = 0  # never sold, or first sold after the cut
    units[1] = np.arange(63) < 9  # one day short of the filter
    units[:, 48] = 0  # interpolation would reach across the cut
    changed = units.copy()
    changed[:, 49:] += 50
    seen = []
    add = comparison.Trial.add
    monkeypatch.setattr(comparison.Trial, "add", lambda *call: (seen.append(call[1:]), add(*call)))
    paths = [("new",), ("a",), ("a",), ("b",)]
    results = [run(comparison, shop(each, paths)) for each in (units, changed)]

    before, after = seen[: len(seen) // 2], seen[len(seen) // 2 :]
    assert {name for name, _ in before} == set(METHODS)
    np.testing.assert_equal(after, before)
    assert results[1]["study_1"]["series"] == {"total": 1, "category": 2, "product": 2}
    assert results[0]["study_1"]["rows"] != results[1]["study_1"]["rows"]


def test_events_stop_at_the_cut_and_follow_their_products():
    day = [START + timedelta(days=n) for n in range(42)]
    events = (Event(day[20], day[35], 2, (0, 1)), Event(day[28], day[30], 3), Event(day[1], day[2], 2, (0,)))
    problem = replace(shop([[0] * 30 + [1] * 12, [1] * 42]), calendar=Calendar(events=events))
    assert Origin(problem, 28, 14).problem.calendar.events == (Event(day[20], day[27], 2, (0,)),)


def test_days_that_were_not_observed_are_not_scored():
    problem = shop([[3] * 210 + [4] * 14, [5] * 224], [("a",), ("a",)])
    history = problem.history
    history.units[:, 212] = 0
    history.units[:, 215], history.missing[215] = 1, True
    history.units[1, 217:220], history.out_of_stock[1, 217:220] = 0, True
    result = run(comparison, problem)
    for name in ("base", "ols-nonneg", AVERAGE):
        scores = rows(result["study_1"])[name]["scores"]["day"]
        assert (scores["total"]["mae"], scores["product"]["mae"]) == pytest.approx((1, 0.5), abs=1e-3)
    for name in ("base", "joint-ols", "joint-daily-wls-var-nonneg"):
        scores = rows(result["study_2"])[name]["scores"]
        assert scores["four_weeks"]["total"]["rmse"] == pytest.approx(12, abs=0.01)
        assert scores["week"]["total"]["rmse"] == pytest.approx(((5**2 + 7**2) / 4) ** 0.5, abs=0.01)
    assert result["study_1"]["held_out"] == [["2024-07-29", "2024-08-11"]]
    assert result["study_2"]["held_out"] == [["2024-07-15", "2024-08-11"]]
    average = next(row for row in sheets(result)["study-2-rmse"].rows if row[0] == AVERAGE)
    week = 18.5**0.5
    expected = [12, 12, 6, week, week, week / 2, (12 + week) * 3 / 8]
    assert average[1:-1] == pytest.approx(expected, abs=1e-3)


@pytest.fixture(scope="module")
def falling():
    """One product runs down to nothing at the cut, so its trend goes below zero."""
    noise = np.random.default_rng(1).poisson(1, (2, 56))
    problem = shop([np.maximum(126 - 3 * np.arange(56), 0), 9 + noise[0], noise[1]])
    return problem, run(comparison, problem)


def test_methods_that_went_negative_are_marked(falling):
    study = rows(falling[1]["study_1"])
    assert [study[name]["negative"] for name in ("base", "ols", "ols-nonneg")] == [True, True, False]
    assert [study[name]["method"] for name in ("base", "ols")] == [None, "ols"]


@pytest.mark.parametrize("name", ["ols", "joint-daily-wls-struct-nonneg", "auto"])
def test_the_ranking_scores_what_the_shop_would_have_been_shown(falling, name):
    problem, result = falling
    live = pipeline.forecast(METHODS[name], Problem(problem.history.until(42), 28)).products[:, :14]
    scores = rows(result["ranking"])[name]["scores"]["day"]["product"]
    assert scores["mae"] == pytest.approx(np.abs(live - problem.history.units[:, 42:]).mean())


def test_the_winner_has_the_lowest_rmsse(falling):
    result = falling[1]
    rmsse = {name: row["scores"]["day"]["overall"]["rmsse"] for name, row in rows(result["ranking"]).items()}
    assert set(rmsse) == set(METHODS)
    assert rmsse[result["recommended"]] == min(rmsse.values()) < rmsse[AVERAGE]


def test_mcb_ranks_days_for_the_total_and_series_elsewhere(falling):
    cases = {level: test["cases"] for level, test in falling[1]["mcb"].items()}
    assert cases == {"total": 14, "product": 3, "overall": 4}


def test_rolling_origins_average_their_scores():
    result = run(comparison, shop([[2] * 28 + [4] * 28]), origins=5)
    assert len(result["study_1"]["held_out"]) == 2
    assert rows(result["study_1"])[AVERAGE]["scores"]["day"]["total"]["mae"] == (2 + 1) / 2
    assert result["study_2"] is None


def test_a_shop_of_rare_products_is_still_ranked():
    result = run(comparison, shop(np.tile(np.eye(7), 6)))
    assert (result["study_1"], result["mcb"]) == (None, {})
    assert result["recommended"] in METHODS


def test_the_dense_method_is_left_out_of_a_large_shops_comparison(monkeypatch):
    monkeypatch.setattr("forecasting.methods.MAX_DENSE_SERIES", 2)
    result = run(comparison, shop([[1] * 42, [2] * 42]))
    assert set(METHODS) - set(rows(result["ranking"])) == {"mint-shrink"}


def test_track_record_on_a_case_worked_by_hand():
    # The model learns the weekend. The average is 4 a day: 2 too high on five days and 5 too low on two.
    problem = shop([[2, 2, 2, 2, 2, 9, 9] * 8, [0] * 55 + [7]])
    record = run(track_record, problem, method="bottom-up")
    sold = 4 * 28 + 7
    assert record["origins"] == ["2024-01-29", "2024-02-12"]
    assert record["misses"]["shop_day"] == pytest.approx(
        {"method": 7 / sold, "average": 87 / sold}, abs=0.005
    )
    assert record["misses"]["product_week"] == pytest.approx({"method": 0, "average": 0}, abs=0.005)
    assert record["bias"]["average"] == pytest.approx(-7 / sold)
    last = {"date": "2024-02-25", "actual": 16, "method": pytest.approx(9, abs=0.05), "average": 4}
    assert record["days"][-1] == last


def test_track_record_leaves_closed_days_blank():
    record = run(track_record, shop([[2] * 28 + [3, 0] + [3] * 12]), method=AVERAGE)
    assert record["days"][1] == {"date": "2024-01-30", "actual": None, "method": None, "average": None}
    assert record["misses"]["product_fortnight"] == pytest.approx({"method": 1 / 3, "average": 1 / 3})

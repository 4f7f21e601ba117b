import subprocess
import sys

import pandas as pd
import pytest

from funanmart.cli import main

PRODUCTS = [("007", "Rice", 10, "Food"), ("7", "=1+1", 4, "Food"), ("B", "Soap", 2, "Home")]


@pytest.fixture
def sales(tmp_path):
    """Ten weeks of the same sales every day but Sunday, up to Saturday 1 March 2025."""
    days = [day for day in pd.date_range(end="2025-03-01", periods=69) if day.dayofweek != 6]
    columns = ["Transaction Time", "Product Code", "Product Name", "Quantity", "Category Code"]
    path = tmp_path / "sales.csv"
    pd.DataFrame([(day, *product) for day in days for product in PRODUCTS], columns=columns).to_csv(
        path, index=False
    )
    return path


def run(sales, *options):
    main(["forecast", str(sales), "--output-dir", str(sales.parent / "out"), *options])
    return [
        pd.read_csv(sales.parent / "out" / name, dtype={"code": str})
        for name in ("forecast.csv", "restock.csv")
    ]


def test_every_level_is_written_and_adds_up(sales):
    forecast, _ = run(sales, "--horizon", "7")

    assert list(forecast.columns) == ["level", "code", "name", "date", "forecast", "lower", "upper"]
    by_level = forecast.pivot_table("forecast", "date", "level", "sum")
    assert by_level.index.tolist() == [f"2025-03-0{day}" for day in range(2, 9)]
    for level in ("total", "category", "product"):
        assert by_level[level].tolist() == pytest.approx([0] + [16] * 6, rel=0.01)
    assert forecast.forecast.between(forecast.lower, forecast.upper).all()
    assert "'=1+1" in forecast.name.tolist()


def test_the_target_covers_days_beyond_the_horizon_and_rises_with_the_service_level(sales):
    _, low = run(sales, "--horizon", "3", "--cover-days", "14", "--service-level", "0.6")
    _, high = run(sales, "--horizon", "3", "--cover-days", "14", "--service-level", "0.99")

    assert dict(zip(low.code, low.expected_demand, strict=True)) == pytest.approx(
        {"007": 120, "7": 48, "B": 24}, rel=0.01
    )
    assert (high.target_stock > low.target_stock).all()


def test_a_feast_that_the_file_has_not_seen_is_named(sales, capsys):
    run(sales, "--country", "id")

    assert "Eid al-Fitr is on 2025-03-31" in capsys.readouterr().err


def test_series_that_failed_to_fit_are_named(sales, capsys, monkeypatch):
    monkeypatch.setattr("statsforecast.models.AutoETS.forecast", None)

    run(sales, "--method", "bottom-up")

    assert "6 series got a simple rate, as no model fitted: Total" in capsys.readouterr().err


def test_a_solver_that_failed_is_named(sales, capsys, monkeypatch):
    monkeypatch.setattr("forecasting.reconciliation.by_cell.MOST_STEPS", 0)

    run(sales)

    assert "a simpler rule was used" in capsys.readouterr().err


@pytest.mark.parametrize("option", [("--horizon", "0"), ("--service-level", "95"), ("--country", "XX")])
def test_a_bad_option_is_named_and_nothing_is_written(sales, capsys, option):
    with pytest.raises(SystemExit):
        run(sales, *option)

    assert f"argument {option[0]}" in capsys.readouterr().err
    assert not (sales.parent / "out").exists()


def test_promotions_of_a_product_or_a_category_raise_their_days_and_bad_lines_are_named(sales, capsys):
    listed = sales.with_name("promotions.csv")
    listed.write_text(
        "code,category,first_day,last_day\n007,,2025-03-03,2025-03-04\n,home,2025-03-05,\n"
        "X,,2025-03-03,2025-03-04\n7,,2025-03-04,2025-03-03\n"
    )

    forecast, _ = run(sales, "--horizon", "5", "--promotions", str(listed))

    days = forecast[forecast.level == "product"].pivot(index="code", columns="date", values="forecast")
    # With no earlier promotion to learn from, one is expected to sell half as much again.
    assert days.loc["007"].tolist() == pytest.approx([0, 15, 15, 10, 10], rel=0.1)
    assert days.loc["B"].tolist() == pytest.approx([0, 2, 2, 3, 2], rel=0.1)
    said = capsys.readouterr().err
    assert "Promotions left out: 2." in said
    assert "Line 4: There is no product or category “X”." in said
    assert "Line 5: The last day is before the first." in said


def test_a_file_that_lists_no_promotions_is_refused_by_its_name(sales):
    with pytest.raises(SystemExit, match=r"sales\.csv: The sheet needs a column for the first day"):
        run(sales, "--promotions", str(sales))


@pytest.mark.slow
def test_the_default_forecast_loads_no_model_library(sales):
    arguments = ["forecast", str(sales), "--output-dir", str(sales.parent), "--country", "ID"]
    program = f"import sys, funanmart.cli; funanmart.cli.main({arguments}); print(*sys.modules)"

    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout

    assert not {"statsforecast", "hierarchicalforecast", "cvxpy", "scipy.stats"} & set(loaded.split())


def test_by_outlet_adds_a_last_column_that_is_empty_for_all_together(sales):
    lines = pd.read_csv(sales, dtype=str)
    pd.concat([lines.assign(Outlet="Pusat"), lines.tail(60).assign(Outlet="=Pasar", Quantity=1)]).to_csv(
        sales, index=False
    )

    forecast, restock = run(sales, "--by-outlet", "--horizon", "10")

    assert (forecast.columns[-1], restock.columns[-1]) == ("outlet", "outlet")
    totals = forecast[forecast.level == "total"].fillna({"outlet": ""}).groupby("outlet").forecast.sum()
    assert totals.to_dict() == pytest.approx({"": 8 * 19, "Pusat": 8 * 16, "'=Pasar": 8 * 3}, rel=0.02)
    assert restock[restock.code == "007"].expected_demand.tolist() == pytest.approx([132, 120, 12], rel=0.02)


def test_by_outlet_on_a_file_without_outlets_has_only_the_rows_for_all(sales):
    plain, by_outlet = run(sales)[0], run(sales, "--by-outlet")[0]

    assert by_outlet.pop("outlet").isna().all()
    pd.testing.assert_frame_equal(by_outlet, plain)

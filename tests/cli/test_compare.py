import csv
from datetime import date, timedelta

import pytest

from funanmart.accuracy.mcb_plot import mcb_figure
from funanmart.cli import main


def compare(folder, quantities, *options):
    lines = ["Product Code,Product Name,Transaction Time,Quantity,Category Code"]
    for number, quantity in enumerate(quantities):
        day = date(2024, 1, 1) + timedelta(days=number)
        lines += [f"A1,Rice,{day} 10:00:00,{quantity},Food", f"B2,Soap,{day} 11:00:00,5,Home"]
    (folder / "sales.csv").write_text("\n".join(lines))
    main(["compare", str(folder / "sales.csv"), "--output-dir", str(folder / "out"), *options])


def table(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_compare_writes_the_tables_and_the_plots(tmp_path, capsys):
    compare(tmp_path, [2] * 28 + [6] * 14)
    mae = table(tmp_path / "out" / "study-1-mae.csv")
    assert mae[:2] == [
        ["method", "total", "category", "product", "overall", "negative"],
        ["base", "4.0", "2.0", "2.0", "2.4", "no"],
    ]
    assert table(tmp_path / "out" / "study-1-smape.csv")[1][1:4] == ["22.2222", "25.0", "25.0"]
    assert len(table(tmp_path / "out" / "study-2-rmse.csv")) == 1
    assert "Study 2: not run, as it needs 224 days of sales" in capsys.readouterr().out
    page = (tmp_path / "out" / "study-1-mcb.html").read_text(encoding="utf-8")
    assert page.count('"showSendToCloud": false') == 4
    assert "<script src" not in page


def test_a_short_file_is_told_how_much_is_needed(tmp_path):
    with pytest.raises(SystemExit, match="needs 42 days of sales; this file has 30"):
        compare(tmp_path, [2] * 30)


def test_origins_must_be_a_count(tmp_path, capsys):
    with pytest.raises(SystemExit):
        compare(tmp_path, [2], "--origins", "0")
    assert "from 1 up" in capsys.readouterr().err


def test_the_plot_shows_intervals_and_the_best_methods_band():
    ranks = [
        {"name": "ols", "mean_rank": 1.2, "worse_than_best": False},
        {"name": "base", "mean_rank": 1.8, "worse_than_best": True},
    ]
    test = {"cases": 24, "critical_distance": 0.4, "ranks": ranks}
    figure = mcb_figure(test, names={"ols": "<b>OLS"}, title="", axis="Rank", as_good="Good", worse="Worse")
    traces = [(trace.name, trace.x, trace.y, trace.error_x.value) for trace in figure.data]
    assert traces == [("Good", (1.2,), ("&lt;b&gt;OLS",), 0.2), ("Worse", (1.8,), ("base",), 0.2)]
    assert (figure.layout.shapes[0].x0, figure.layout.shapes[0].x1) == pytest.approx((1.0, 1.4))

import csv
from datetime import date

import pytest

from funanmart.cli import main
from tests.support.shops import steady_lines, till_file


def replay(folder, days, *flags):
    (folder / "sales.csv").write_bytes(till_file(steady_lines(date(2026, 5, 31), days)))
    main(["replay", str(folder / "sales.csv"), "--output-dir", str(folder), *flags])
    return list(csv.DictReader((folder / "replay.csv").read_text().splitlines()))


def test_a_steady_shop_is_served_in_full_at_each_level(tmp_path):
    rows = replay(tmp_path, 70, "--lead-days", "2", "--country", "ID")

    assert list(rows[0]) == ["service_level", "served", "stock", "rule_stock", "less_stock"]
    assert [(row["service_level"], float(row["served"])) for row in rows] == [
        ("0.9", 1),
        ("0.95", 1),
        ("0.98", 1),
    ]
    for row in rows:
        # 16 units sell a day, and with hindsight the rule holds 6, 5, 4, 3, 2, 1 and 0 days of them.
        assert float(row["rule_stock"]) == pytest.approx(48, abs=3)
        assert float(row["less_stock"]) == pytest.approx(
            1 - float(row["stock"]) / float(row["rule_stock"]), abs=1e-3
        )


def test_too_short_a_file_is_refused_with_what_it_lacks(tmp_path):
    with pytest.raises(SystemExit, match="needs 70 days of sales; this file has 30"):
        replay(tmp_path, 30)

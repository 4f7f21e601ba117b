"""The example in docs/reference.md runs as it is printed."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest

REFERENCE = Path(__file__).parents[2] / "docs" / "reference.md"


@pytest.fixture(scope="module")
def example():
    section = REFERENCE.read_text(encoding="utf-8").split("\n## Python\n")[1].split("\n## ")[0]
    (code,) = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
    names = {}
    exec(code, names)
    return names


def test_steady_sales_go_on_from_the_next_monday_except_on_sunday(example):
    forecast = example["forecast"]
    assert forecast.first_day == date(2026, 3, 2)
    assert forecast.products == pytest.approx(np.outer([10, 4, 6], [1, 1, 1, 1, 1, 1, 0]), rel=1e-3)


def test_series_are_the_total_then_the_categories_then_the_products(example):
    assert example["categories"] == [("Drinks",), ("Food",)]
    assert example["week"] == pytest.approx([120, 84, 36, 60, 24, 36], rel=1e-3)


def test_the_stock_is_whole_pieces_with_a_margin_over_the_weeks_sales(example):
    stock, sales = example["stock"], np.array([120, 84, 36, 60, 24, 36])
    assert (stock == stock.round()).all()
    assert (sales < stock).all()
    assert (stock < 2 * sales).all()

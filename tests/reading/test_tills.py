"""Invented sales in the layouts of real tills, each with the result it must give."""

import json
import random
from contextlib import suppress
from pathlib import Path

import pytest

from funanmart.reading import ColumnRole, ReadOptions, UnreadableError, read_sales
from tests.support.sweeps import sweep

FOLDER = Path(__file__).parent / "tills"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "sales" in case])
def test_file_gives_its_sales(name):
    sales = read_sales(FOLDER / name)
    found = [
        [f"{day:%Y-%m-%d}", sales.products[product].name.replace("(", "").replace(")", ""), units]
        for day, product, units, _ in sales.daily.itertuples(index=False)
        if units
    ]
    assert (sorted(found), sales.mismatches) == (sorted(CASES[name]["sales"]), [])


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "refusal" in case])
def test_file_is_refused_with_its_cause(name):
    with pytest.raises(UnreadableError, match=CASES[name]["refusal"]):
        read_sales(FOLDER / name)


@pytest.mark.parametrize("rounds", sweep(3, slow=[15]))
def test_any_choice_of_columns_gives_sales_or_a_message(rounds):
    generator = random.Random(3)
    read = 0
    for name in [name for name in CASES if name.endswith(".csv")] * rounds:
        roles = {
            generator.randrange(8): generator.choice(list(ColumnRole)) for _ in range(generator.randint(1, 4))
        }
        with suppress(UnreadableError):
            assert (
                read_sales(FOLDER / name, ReadOptions(roles, outlets=("*",))).daily["quantity"].notna().all()
            )
            read += 1
    assert read > 20 * rounds / 15

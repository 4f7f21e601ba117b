import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from funanmart import category_paths
from funanmart.catalog.tree import Tree
from tests.support.shops import import_lines


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.text("a >›\"'=", min_size=1).map(str.strip).filter(bool), max_size=4))
def test_any_names_survive_as_one_cell(names):
    assert list(category_paths.split(category_paths.join(names))) == names


@pytest.mark.parametrize(
    ("cell", "place"),
    [
        ('Drinks > "Bottles > 1 L"', ("Drinks", "Bottles > 1 L")),
        ("Bottles >1L", ("Bottles >1L",)),
        ('A > 12" pipe', ("A", '12" pipe')),
    ],
)
def test_a_sales_file_may_quote_a_path_as_the_downloads_do(shop, cell, place):
    import_lines(shop, [("B01", "Aqua", shop.today(), 1, cell)])

    assert Tree(shop).names_down_to(shop.products.get().category_id) == place

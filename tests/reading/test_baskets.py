"""A whole receipt in one cell."""

import pytest

DAY = "2026-05-13"


@pytest.mark.parametrize(
    "cell",
    [
        "2× Teh, 1× Gula 500g",
        "2 x Teh; 1 x Gula 500g",
        "2x Teh + 1x Gula 500g",
        "2× Teh\n1× Gula 500g",
        "Teh x2, Gula 500g x1",
        "Teh × 2 | Gula 500g × 1",
        "Teh (x2), Gula 500g (x1)",
    ],
)
def test_counted_items_are_read(files, cell):
    units = files.units([["Date", "Items"], [DAY, cell], [DAY, "3× Teh"]])
    assert units == {(DAY, "Teh"): 5, (DAY, "Gula 500g"): 1}


def test_commas_and_sizes_stay_in_the_names(files):
    units = files.units(f'Date,Products\n{DAY},"2× Kopi - Large, Iced, 1× Cola 6 x 330ml, 3× 7Up"')
    assert units == {(DAY, "Kopi - Large, Iced"): 2, (DAY, "Cola 6 x 330ml"): 1, (DAY, "7Up"): 3}


def test_status_and_refund_hold_for_every_item_and_the_amount_for_none(files):
    sales = files.read(f"""
        Date,Status,Products,Items sold,Net sales
        {DAY},completed,"5× Teh, 3× Gula, 1× Shipping",9,40
        {DAY},cancelled,"7× Teh, 7× Gula",14,56
        {DAY},refunded,"1× Teh, 1× Gula",-2,-8""")
    assert (files.units_of(sales), sales.mismatches) == ({(DAY, "Teh"): 4, (DAY, "Gula"): 2}, [])
    assert sales.daily["revenue"].isna().all()
    assert list(sales.unused_columns.values()) == [["Net sales"]]


def test_counts_are_held_against_the_receipts_quantity(files):
    sales = files.read(f'Date,Products,Qty\n{DAY},1× Teh,1\n{DAY},"2× Teh, Gula, 1× Kopi",4')
    assert "line 3 is 4 units, but the lines that were read add up to 3." in str(sales.mismatches[0])


def test_lone_item_without_a_count_has_the_receipts_quantity(files):
    units = files.units(f'Date,Item,Qty\n{DAY},"2× Teh, 1× Gula",3\n{DAY},Teh,1\n{DAY},Gula,1')
    assert units == {(DAY, "Teh"): 3, (DAY, "Gula"): 2}


def test_multipacks_beside_a_quantity_are_products(files):
    units = files.units(f"Date,Item,Qty\n{DAY},6 x Cola,2\n{DAY},12 x Cola,1")
    assert units == {(DAY, "6 x Cola"): 2, (DAY, "12 x Cola"): 1}

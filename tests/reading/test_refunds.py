"""Refunds that are written as a second line."""

import pytest

SOLD = ["Paid,Teh,5,50", "Paid,Bag,1,0", "Paid,Gula,2,30", "Paid,Bag,1,0"]
TEH, BAG, GULA = (("2026-05-13", name) for name in ("Teh", "Bag", "Gula"))


def lines(*rows, money="Net sales"):
    return "\n".join([f"Date,Status,Item,Qty,{money}", *(f"2026-05-13,{row}" for row in rows)])


@pytest.mark.parametrize("mark", ["refunded", "Refund", "Dikembalikan", "Void"])
def test_second_line_with_negative_money_takes_the_sale_back_with_its_free_bag(files, mark):
    sales = files.read(lines(*SOLD, f"{mark},Teh,4,-40", f"{mark},Bag,1,0"))
    assert files.units_of(sales) == {TEH: 1, BAG: 1, GULA: 2}
    assert sales.daily["revenue"].sum() == 40


def test_mark_on_both_the_sale_and_its_refund(files):
    both = ["Refunded,Teh,4,40", "Refunded,Bag,1,0", "Refunded,Teh,4,-40", "Refunded,Bag,1,0"]
    assert files.units(lines(*SOLD, *both)) == {TEH: 5, BAG: 2, GULA: 2}


def test_negative_money_counts_beside_negative_quantities(files):
    assert files.units(lines(*SOLD, ",Teh,-1,-10", ",Teh,2,-20"))[TEH] == 2


def test_negative_price_is_a_refund(files):
    assert (
        files.units(lines("Paid,Teh,5,10", "Paid,Gula,1,15", "Refunded,Teh,2,-10", money="Price"))[TEH] == 3
    )


def test_accounts_that_write_all_sales_as_negative_hold_no_refunds(files):
    assert files.units(lines("Paid,Teh,5,-50", "Paid,Gula,2,-30", "Void,Teh,1,-10")) == {TEH: 5, GULA: 2}


@pytest.mark.parametrize("own_receipt", ["R2", "R9"])
def test_mokas_refund_goes_to_the_variant_that_was_sold(files, own_receipt):
    sales = files.read(f"""
        Receipt Number,Date,Category,Items,Variant,SKU,Quantity,Net Sales,Event Type
        {own_receipt},13-05-2026,,Full Refund for: R2 - Kopi,,,-1,-25000.0,Refund
        R1,13-05-2026,,Partial Refund for: R1 - Roti - Keju,,,-1,-9000.0,Refund
        R1,13-05-2026,,Full Refund for: R1 - Custom Amount,,,-1,-500.0,Refund
        R2,13-05-2026,Minuman,Kopi,Small,KS,1,18000.0,Payment
        R2,13-05-2026,Minuman,Kopi,Large,KL,1,25000.0,Payment
        R1,13-05-2026,Minuman,Kopi,Large,KL,2,50000.0,Payment
        R1,13-05-2026,Makanan,Roti - Keju,,,3,27000.0,Payment""")
    assert {name: units for (_, name), units in files.units_of(sales).items()} == {
        "Kopi (Small)": 1,
        "Kopi (Large)": 2,
        "Roti - Keju": 2,
    }

"""Sales in several units of measure are stored in each product's base unit."""

import pytest

from tests.support.ordering import product
from tests.support.uploads import page_of, post, send, stored

HEADER = "Tanggal;Kode;Nama Barang;Satuan;Qty;Total\n"


def sales(owner, shop, *lines):
    return send(owner, shop, (HEADER + "\n".join(f"2026-05-0{line}" for line in lines)).encode())


def test_an_unknown_unit_is_asked_about_once(shop, owner):
    upload = sales(owner, shop, "4;M;Mie;PCS;5;15000", "4;M;Mie;DUS;2;228000")
    page = page_of(owner, upload)
    assert "How many pcs in one dus?" in page
    assert "≈ 38" in page

    post(owner, "uploads:units", upload, size_0="40")
    post(owner, "uploads:confirm", upload)
    post(owner, "uploads:confirm", sales(owner, shop, "5;M;Mie;Karton;1;114000"))

    assert stored(shop) == {("M", 4): 85, ("M", 5): 40}


def test_a_piece_of_what_was_only_sold_by_the_box(shop, owner):
    post(owner, "uploads:confirm", sales(owner, shop, "4;A;Aqua;DUS;3;150000"))
    upload = sales(owner, shop, "5;A;Aqua;BOTOL;6;18000")
    assert "How many botol in one dus?" in page_of(owner, upload)

    post(owner, "uploads:units", upload, size_0="24")
    post(owner, "uploads:confirm", upload)

    assert stored(shop) == {("A", 4): 3, ("A", 5): 0.25}


@pytest.mark.parametrize(
    ("lines", "units"),
    [
        (["4;X;Gelas;pcs;1;5000", "4;X;Gelas;lusin;2;100000"], 25),
        (["4;X;Gula;KG;2;30000", "4;X;Gula;gram;500;8000", "4;X;Gula;ons;1;1700"], 2.6),
        (["4;X;Tisu;pcs;1;5000", "4;X;Tisu;pak;2;10000"], 3),
    ],
    ids=["dozens", "weights", "the same price"],
)
def test_what_needs_no_question(shop, owner, lines, units):
    post(owner, "uploads:confirm", sales(owner, shop, *lines))

    assert stored(shop) == {("X", 4): pytest.approx(units)}


def test_an_owner_who_does_not_know_is_told_what_was_done_and_asked_again(shop, owner):
    upload = sales(owner, shop, "4;M;Mie;PCS;5;15000", "4;M;Mie;BAL;1;60000")

    post(owner, "uploads:units", upload)
    assert "unit of unknown size" in page_of(owner, upload)
    post(owner, "uploads:confirm", upload)

    assert (stored(shop), product(shop, "M").unit_sizes) == ({("M", 4): 6}, {})
    assert sales(owner, shop, "5;M;Mie;BAL;1;60000").state == "stuck"


def test_undoing_takes_a_wrong_answer_back(shop, owner):
    post(owner, "uploads:confirm", sales(owner, shop, "4;M;Mie;PCS;5;15000"))
    upload = sales(owner, shop, "5;M;Mie;DUS;1;114000")
    post(owner, "uploads:units", upload, size_0="400")
    post(owner, "uploads:confirm", upload)

    post(owner, "uploads:undo", upload)

    assert (product(shop, "M").unit_name, product(shop, "M").unit_sizes) == ("pcs", {})

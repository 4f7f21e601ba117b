"""Suppliers' price lists. The layouts are invented."""

from datetime import date

import pytest

from funanmart.reading import ColumnRole, ReadOptions, ShopFacts, UnreadableError, read_file

SHOP = ShopFacts("Toko Sari", money_is_whole=True, today=date(2026, 12, 20))
PRICES = "Kode,Nama Barang,Harga\nB1,Beras,61.000"


@pytest.fixture
def read(files):
    def read(text, **options):
        return read_file(files.write(text), SHOP, ReadOptions(kind="price_list", **options))

    return read


@pytest.mark.parametrize(
    ("top", "supplier", "day"),
    [
        ("PT Sinar Niaga\nDAFTAR HARGA\nBerlaku mulai 1 Mei 2026", "PT Sinar Niaga", date(2026, 5, 1)),
        ("Daftar Harga CV Maju Jaya per 13/05/2026", "CV Maju Jaya", date(2026, 5, 13)),
        ("Katalog Produk PT Sinar", "PT Sinar", None),
        ("Acme Foods Ltd Price List - May 2026", "Acme Foods Ltd", date(2026, 5, 1)),
        ("Price List\nSupplier: Acme\nEffective: 13 May 2026", "Acme", date(2026, 5, 13)),
        ("Grosir Timur\nDaftar Harga\nPeriode: 13/05/2026 s/d 31/05/2026", "Grosir Timur", date(2026, 5, 13)),
        ("PT Sinar\nDaftar Harga\nBerlaku: 1 - 31 Mei 2026", "PT Sinar", date(2026, 5, 1)),
        ("Penawaran Harga\nKepada: CV Berkah\nBerlaku sampai 31 Mei 2026", "", None),
        ("DAFTAR HARGA DISTRIBUTOR\nHarga dapat berubah sewaktu-waktu", "", None),
        ("Toko Sari\nDaftar Harga", "", None),
    ],
)
def test_supplier_and_day_in_the_title(read, top, supplier, day):
    prices = read(f"{top}\n{PRICES}")
    (offer,) = prices.invoices
    assert (offer.supplier, offer.day, prices.layout.kind) == (supplier, day, "price_list")
    assert [(line.product.code, line.quantity, line.unit_cost) for line in offer.lines] == [("B1", 0, 61000)]


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Isi,Harga Karton,Harga Pcs,HET", "40,110000,2800,3500", ("karton", 40, 110000, None, ())),
        ("Harga/Dus,Harga/Pcs", "110000,2750", ("dus", 40, 110000, None, ())),
        ("Harga/Dus,Harga/Pcs", "110000,2900", ("pcs", None, 2900, None, ())),
        ("Isi/Dus,Harga Satuan", "40,2750", ("dus", 40, 110000, None, ())),
        ("Pcs/Ctn,Harga,HET", "40,2750,3500", ("ctn", 40, 110000, None, ())),
        ("Kemasan,Harga", "1 dus isi 40,Rp 110.000", ("dus", 40, 110000, None, ())),
        ("Harga", "Rp 48.000/dus", ("dus", None, 48000, None, ())),
        ("Case Size,Price", "24,30", ("case", 24, 30, None, ())),
        ("Satuan,Isi,Harga Jual,Min. Order", "Dus,40,110000,5", ("dus", 40, 110000, 5, ())),
        ("Isi,Harga Dus,MOQ", "40 x 85 gr,110000,80 pcs", ("dus", 40, 110000, 2, ())),
        ("Satuan,Harga,Diskon", "kg,14000,5%", ("kg", None, 13300, None, ())),
        ("Harga Lama,Harga Baru", "2700,2800", ("", None, 2800, None, ())),
        ("1-9,10-49,50+", "3000,2900,2800", ("", None, 3000, None, ((10, 2900), (50, 2800)))),
        ("10+,50+", "2900,2800", ("", None, 2900, 10, ((50, 2800),))),
        ("Satuan,Harga,Harga >= 10 dus", "dus,110000,108000", ("dus", None, 110000, None, ((10, 108000),))),
        ("Harga,Min Qty,Harga Grosir", "3000,12,2900", ("", None, 3000, None, ((12, 2900),))),
        (
            "Harga 1,Qty 2,Harga 2,Qty 3,Harga 3",
            "3000,12,2900,48,2800",
            ("", None, 3000, None, ((12, 2900), (48, 2800))),
        ),
    ],
)
def test_pack_cost_minimum_and_steps(read, headings, cells, expected):
    prices = read(f"Nama Barang,{headings}\nMie,{cells}")
    (line,) = prices.invoices[0].lines
    assert (line.unit, line.unit_size, line.unit_cost, line.minimum_quantity, line.price_steps) == expected
    assert (line.price, prices.problems) == (None, [])


def test_rows_with_different_minimums_are_steps(read):
    prices = read("Kode,Nama,Min Qty,Harga\nM,Mie,1,3000\nM,Mie,40,2800\nT,Teh,1,4500\nT,Teh,1,4700")
    (line,) = prices.invoices[0].lines
    assert (line.unit_cost, line.price_steps) == (3000, ((40, 2800),))
    assert [problem.line for problem in prices.problems] == [4, 5]


def test_list_of_several_suppliers_with_groups_and_gaps(read):
    prices = read(
        """Supplier,Nama Barang,Harga
        ,SEMBAKO,
        CV A,Gula,14000
        CV B,Gula,13900
        CV B,Teh,hubungi kami
        Harga sudah termasuk PPN"""
    )
    assert [(each.supplier, each.lines[0].unit_cost) for each in prices.invoices] == [
        ("CV A", 14000),
        ("CV B", 13900),
    ]
    assert {problem.line for problem in prices.problems} == {5}


def test_guess_about_a_pack_is_told_and_can_be_changed(read):
    text = "Nama Barang,Isi,Harga\nMie,40,2750"
    assert "whole pack" in str(read(text).notes[0])
    assert read(text, columns={2: ColumnRole.PIECE_COST}).invoices[0].lines[0].unit_cost == 110000


def test_suggested_selling_price_is_no_cost(read):
    with pytest.raises(UnreadableError, match="prices") as refused:
        read("Nama Barang,HET\nMie,3500")
    assert ColumnRole.PACK_COST in refused.value.layout.role_labels

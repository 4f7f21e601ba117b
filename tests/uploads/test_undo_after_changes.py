"""Undoing and redoing after the shop has been rearranged."""

from datetime import date

import pytest

from funanmart.catalog import arranging, editing
from funanmart.purchasing import merging, suppliers
from funanmart.restock import estimate
from funanmart.sales.models import UploadState
from funanmart.stock import movements
from funanmart.uploads import flow
from tests.support.forms import notices
from tests.support.ordering import product
from tests.support.shops import admin_of, import_lines, undo, url
from tests.support.uploads import accept, import_list, send

MAY_4, MAY_5 = date(2026, 5, 4), date(2026, 5, 5)


def redo(upload):
    flow.redo(upload, admin_of(upload.shop))


def refusal_of_redo(owner, upload):
    page = owner.post(url("uploads:redo", upload.shop, upload.pk), follow=True)
    upload.refresh_from_db()
    assert upload.state == UploadState.UNDONE
    return notices(page)[-1]


def merge_category(shop, name, into):
    ids = dict(shop.categories.values_list("name", "pk"))
    arranging.merge(shop, ids[name], ids.get(into))


def placed(shop):
    return dict(shop.products.values_list("code", "category__name"))


def stock(shop):
    ids = dict(shop.products.values_list("code", "pk"))
    units = estimate.on_hand(shop.outlet, list(ids.values())).tolist()
    return {code: figure for code, figure in zip(ids, units, strict=True) if figure >= 0}


def test_deleting_their_category_is_no_use_of_an_uploads_products(shop):
    upload = import_lines(shop, [("B01", "Beras", MAY_4, 1, "Salah")])
    merge_category(shop, "Salah", None)

    undo(upload)

    assert placed(shop) == {}


@pytest.mark.parametrize(("merged", "after_undo"), [("Lama", "Pokok"), ("Baru", "Lama")])
def test_a_product_goes_back_to_where_its_old_category_leads_now(shop, owner, merged, after_undo):
    import_lines(shop, [("B01", "Beras", MAY_4, 1, "Lama"), ("T03", "Teh", MAY_4, 1, "Pokok")])
    upload = import_list(owner, shop, "Kode;Kategori\nB01;Baru")
    merge_category(shop, merged, "Pokok")

    undo(upload)

    assert placed(shop)["B01"] == after_undo
    assert not shop.categories.filter(name=merged).exists()


def test_undoing_something_else_moves_nothing_out_of_merged_or_deleted_categories(shop, owner):
    unrelated = import_list(owner, shop, "Kode;Nama Barang;Rak\nK1;Kopi;R1")
    import_lines(shop, [("B01", "Beras", MAY_4, 1, "Awal"), ("T03", "Teh", MAY_4, 1, "Minuman")])
    import_lines(shop, [("B01", "Beras", MAY_5, 1, "Minuman"), ("G02", "Gula", MAY_5, 1, "Pokok")])
    import_list(owner, shop, "Kode;Kategori\nT03;Baru")
    arranging.add(shop, None, "Sisa")
    for name, into in (("Awal", "Sisa"), ("Sisa", None), ("Baru", "Pokok")):
        merge_category(shop, name, into)

    undo(unrelated)

    assert placed(shop) == {"B01": None, "T03": "Pokok", "G02": "Pokok"}
    assert sorted(shop.categories.values_list("name", flat=True)) == ["Minuman", "Pokok"]


def test_taking_back_the_merge_of_a_product_whose_upload_is_undone_says_that_it_is_gone(shop, owner):
    rice = editing.add(shop, "B01", "Beras")
    upload = import_lines(shop, [("D01", "Beras Dus", MAY_4, 1)])
    carton = product(shop, "D01")
    merging.merge(shop, carton.pk, rice.pk, 24)
    undo(upload)

    page = owner.post(url("catalog:unmerge_product", shop, carton.pk), follow=True)

    assert notices(page) == [
        "The merge was taken back. “Beras Dus” is gone, since its upload had been undone."
    ]
    assert list(shop.products.all()) == [rice]


def test_a_redo_follows_a_supplier_that_was_renamed(shop, owner):
    upload = import_list(owner, shop, "Kode;Nama Barang;Supplier\nK1;Kopi;Timur")
    supplier = shop.suppliers.get()
    supplier.name = "CV Timur"
    suppliers.store(supplier, ["name"])

    undo(upload)
    redo(upload)

    assert shop.product_terms.get().supplier == shop.suppliers.get() == supplier


def test_sales_in_dus_are_not_redone_for_a_product_that_is_counted_in_pieces_by_now(shop, owner):
    upload = send(owner, shop, b"Date,Item,Unit,Qty\n2026-05-04,Mi,dus,2\n")
    accept(owner, upload)
    undo(upload)
    import_list(owner, shop, "Nama Barang;Satuan;Stok\nMi;pcs;30")

    refusal = refusal_of_redo(owner, upload)

    assert refusal == "This upload has “Mi” in dus, which is now counted in pcs. Upload its file again."
    assert (shop.products.get().unit_name, shop.sales_days.count()) == ("pcs", 0)


def test_a_list_in_dus_is_not_redone_for_a_product_that_is_counted_in_pieces_by_now(shop, owner):
    noodles = editing.add(shop, "M1", "Mi")
    editing.edit(shop, noodles, unit_name="dus")
    upload = import_list(owner, shop, "Kode;Nama Barang;Satuan;Stok;Harga Beli\nM1;Mi;dus;20;48000")
    undo(upload)
    for name in ("", "pcs"):
        editing.edit(shop, noodles, unit_name=name)

    refusal = refusal_of_redo(owner, upload)

    assert refusal == "It is no longer known how much one dus of “Mi” is. Upload this list's file again."
    assert stock(shop) == {}


def test_the_stock_of_a_list_that_was_sent_twice_stays_until_both_are_undone(shop, owner):
    text = "Kode;Nama Barang;Stok\nM1;Mi;20\nK1;Kopi;9"
    first, second = (send(owner, shop, text.encode()) for _ in range(2))
    accept(owner, first)
    movements.record(shop.outlet, "received", {product(shop, "M1").pk: 5}, shop.today(), None)
    accept(owner, second)
    assert not second.movements.exists()

    seen = []
    for act, upload in ((undo, first), (undo, second), (redo, second), (redo, first), (undo, second)):
        act(upload)
        seen.append(stock(shop))

    both = {"M1": 25, "K1": 9}
    assert seen == [both, {}, both, both, both]


def test_a_count_that_a_person_took_back_does_not_return_with_a_redo(shop, owner):
    editing.add(shop, "M1", "Mi")
    upload = import_list(owner, shop, "Kode;Nama Barang;Stok\nM1;Mi;20")
    movements.take_back(shop, [shop.movements.get().pk], None)

    undo(upload)
    redo(upload)

    assert stock(shop) == {}

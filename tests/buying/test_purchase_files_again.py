"""Purchase files that come again, corrected or after other edits, and their undo and redo."""

import io

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from funanmart.connections.folders import Watcher
from funanmart.purchasing import suppliers
from funanmart.reading import ColumnRole
from funanmart.shops.models import Role
from funanmart.uploads.previews import Preview
from tests.support import clock, uploads
from tests.support.api import day
from tests.support.buying import Buyer, report
from tests.support.ordering import merge
from tests.support.shops import client_for, make_shop

F1 = (-3, "F1", "Timur", "tea", 48, 3100)
F2 = (-1, "F2", "Timur", "tea", 24, 3100)
PRICES = "DAFTAR HARGA GROSIR\n{}Kode,Nama Barang,Satuan,Isi,Harga\nrice,Rice,dus,20,{}\n"


def received(shop):
    goods_in = shop.stored.movements.filter(kind="received", taken_back_at=None)
    return sorted(goods_in.values_list("quantity", flat=True))


def supplier_names(shop):
    return [supplier["name"] for supplier in shop.get("suppliers/")]


def omissions(upload):
    return " ".join(map(str, Preview.of(upload).omissions))


def rename(shop, old, new):
    supplier = shop.stored.suppliers.get(name=old)
    supplier.name = new
    suppliers.store(supplier, ["name"])


def undo_and_redo(shop, upload):
    shop.undo(upload)
    shop.post(f"sales/{upload.pk}/redo/")


def test_a_supplier_that_was_renamed_is_still_known_by_the_tills_name(shop):
    shop.import_file(report(F1))
    rename(shop, "Timur", "Pak Budi")
    shop.import_file(report(F1, F2))
    assert (received(shop), supplier_names(shop)) == ([24, 48], ["Pak Budi"])


def test_a_supplier_that_was_deleted_does_not_come_back_with_its_old_invoices(shop):
    shop.import_file(report(F1))
    suppliers.remove(shop.stored.suppliers.get())
    assert shop.import_file(report(F1)).took_nothing
    assert (received(shop), supplier_names(shop)) == ([48], [])


@pytest.mark.parametrize(
    "corrected",
    [(-3, "F1", "Barat"), (-3, "F7", "Timur"), (-2, "F1", "Timur")],
    ids=["supplier", "number", "day"],
)
def test_an_invoice_that_was_corrected_in_the_till_is_not_doubled(shop, corrected):
    first = (-5, "F0", "Timur", "tea", 5, 3100)
    shop.import_file(report(first, F1))
    shop.import_file(report(first, (*corrected, *F1[3:]), F2))
    assert (received(shop), supplier_names(shop)) == ([5, 24, 48], ["Timur"])


def test_a_second_invoice_of_the_same_goods_on_the_same_day_is_new(shop):
    shop.import_file(report(F1))
    shop.import_file(report((-3, "F8", *F1[2:])))
    shop.import_file(report(F1, (-3, "F8", *F1[2:]), (-3, "F9", *F1[2:]), F2))
    assert received(shop) == [24, 48, 48, 48]


def test_a_sheet_of_only_new_lines_corrects_nothing_although_one_of_them_is_late(shop):
    shop.import_file(report((-3, "", "Timur", "tea", 20, 900)))
    shop.import_file(report((-5, "", "Timur", "rice", 7, 3000), (-2, "", "Timur", "tea", 20, 900)))
    assert received(shop) == [7, 20, 20]


def test_two_suppliers_may_use_one_number_on_one_day(shop):
    for _ in range(2):
        shop.import_file(report(F1, (-3, "F1", "Barat", "tea", 10, 3100)))
    assert received(shop) == [10, 48]


def test_notes_that_are_sent_for_two_suppliers_are_two_deliveries(shop):
    for supplier, quantity in (("Timur", 40), ("Barat", 25)):
        shop.import_file(
            f"SURAT JALAN\nKode Barang,Nama Barang,Jumlah\nrice,Rice,{quantity}\n", supplier=supplier
        )
    assert received(shop) == [25, 40]


def test_a_line_grows_once_also_if_it_was_typed_or_has_moved_to_another_day(shop):
    shop.move("received", 30, on=-3)
    shop.import_file(report((-3, "", "Timur", "rice", 30, 3000), (-3, "FK-01", *F1[2:])))
    for _ in range(2):
        shop.import_file(report((-3, "", "Timur", "rice", 35, 3000), (-2, "FK-01", "Timur", "tea", 60, 3100)))
    assert received(shop) == [5, 12, 30, 48]


def test_free_goods_that_were_added_later_are_free_and_stay_out_once_taken_back(shop):
    with_bonus = report(F1, (*F1[:4], 2, 0))
    shop.import_file(report(F1))
    shop.import_file(with_bonus)
    assert (received(shop), sum(shop.amounts())) == ([2, 48], 148_800)
    shop.take_back(shop.stored.movements.get(quantity=2).pk)
    shop.import_file(with_bonus)
    assert received(shop) == [48]


def test_a_typed_part_that_is_taken_back_is_made_up_by_the_next_report(shop):
    mistake = shop.buy(30, code="tea", on=-3)
    shop.buy(18, code="tea", on=-3)
    shop.import_file(report(F1))
    shop.take_back(mistake)
    shop.import_file(report(F1))
    assert received(shop) == [18, 30]


def test_pieces_that_settle_an_order_in_cartons_are_known_again_although_they_were_rounded(shop):
    shop.order(yoghurt=2)
    merge(shop.stored, "yoghurt", "rice", 24)
    shop.import_file(report((0, "F1", "Timur", "rice", 8, 3000)))
    assert shop.import_file(report((0, "F1", "Timur", "rice", 8, 3000))).took_nothing
    assert received(shop) == [0.333]


def test_two_codes_that_were_merged_since_are_known_as_one_line(shop):
    both = report(F1, (*F1[:3], "carton", 2, 74_400))
    first = shop.import_file(both)
    merge(shop.stored, "carton", "tea", 24)
    shop.import_file(both)
    assert received(shop) == [2, 48]
    shop.undo(first)
    assert (received(shop), shop.amounts()) == ([2, 48], [297_600])


def test_a_note_that_looks_known_can_be_given_its_own_day(shop, owner):
    note = "SURAT JALAN\nKode Barang,Nama Barang,Jumlah\nrice,Rice,40\n"
    shop.import_file(note)
    upload = uploads.send(owner, shop.stored, note.encode())
    assert "Arrived on" in uploads.page_of(owner, upload)
    uploads.accept(owner, upload, day=day(-1))
    assert received(shop) == [40, 40]


def test_the_preview_of_a_file_for_an_unknown_outlet_shows_what_its_first_answer_does(shop, owner):
    heading = "LAPORAN PEMBELIAN\nTanggal,Pemasok,Outlet,Kode Barang,Nama Barang,Jumlah\n"
    shop.import_file(f"{heading}{day(-5)},Timur,UTM,rice,Rice,30\n")
    upload = shop.import_file(f"{heading}{day(0)},Timur,Gudang,rice,Rice,30\n")
    assert (upload.state, "New deliveries: 1" in uploads.page_of(owner, upload)) == ("ready", True)


def test_the_report_gives_the_real_cost_of_goods_that_came_as_ordered(shop):
    clock.advance(days=1)
    shop.buy(48)
    dearer = report((0, "F1", "Timur", "rice", 48, 3600))
    upload = shop.import_file(dearer)
    assert (shop.cost(), shop.amounts(), "stays on their bill" in omissions(upload)) == (
        3600,
        [144_000],
        True,
    )
    assert "You now lose" in " ".join(map(str, Preview.of(upload).outcome))
    shop.undo(upload)
    assert shop.cost() == 3000
    shop.post("products/", code="rice", unit_cost=3300)
    shop.import_file(dearer)
    assert shop.cost() == 3300


def test_terms_that_a_person_has_emptied_are_not_filled_in_again(shop):
    weekly = report(*((-4 - 7 * n, f"F{n}", "Barat", "tea", 24 * n, 900) for n in range(1, 5)))
    shop.import_file(weekly)
    assert (shop.product("tea")["pack_size"], shop.get("suppliers/")[0]["order_weekdays"]) == (24, [2])
    shop.post("products/", code="tea", pack_size=None, supplier=None)
    shop.post("suppliers/", name="Barat", order_weekdays=[])
    assert shop.import_file(weekly).took_nothing


def test_a_redo_keeps_a_cost_that_was_typed_on_the_same_day(shop):
    upload = shop.import_file(report((0, "F1", "Timur", "rice", 48, 3100)))
    shop.post("products/", code="rice", unit_cost=3300)
    undo_and_redo(shop, upload)
    assert shop.cost() == 3300


def test_a_redo_keeps_payments_returns_and_what_was_taken_back_also_after_a_rename(shop):
    shop.post("suppliers/", name="Timur", credit_days=14)
    upload = shop.import_file(report((-5, "F0", "Timur", "rice", 10, 3000), F1, (*F1[:4], 2, 0), F2))
    shop.take_back(shop.stored.movements.get(quantity=2).pk)
    shop.move("returned", 4, code="tea")
    shop.post(f"bills/{shop.get('bills/')[1]['id']}/payment/")
    rename(shop, "Timur", "Pak Budi")
    undo_and_redo(shop, upload)
    bills = [(bill["amount"], bill["paid_on"]) for bill in shop.get("bills/")]
    assert bills == [(30_000, None), (148_800, str(day(0))), (62_000, None)]
    assert received(shop) == [10, 24, 48]


def test_a_note_that_was_paid_stays_paid_when_the_tills_report_takes_its_place(shop):
    shop.post("suppliers/", name="Timur", credit_days=14)
    note = shop.import_file("SURAT JALAN\nNo. SJ-0412\n\nKode Barang,Nama Barang,Jumlah\nrice,Rice,40\n")
    shop.post(f"bills/{shop.get('bills/')[0]['id']}/payment/")
    shop.import_file(report((-1, "BL-0099", "Timur", "rice", 40, 3000)))
    shop.undo(note)
    assert [(bill["invoice_number"], bill["paid_on"]) for bill in shop.get("bills/")] == [
        ("BL-0099", str(day(0)))
    ]


def test_a_redo_finds_its_outlet_after_the_shop_has_got_a_second_one(shop):
    upload = shop.import_file(report(F1))
    shop.stored.outlets.create(name="Pasar")
    undo_and_redo(shop, upload)
    assert received(shop) == [48]


def test_a_redo_of_a_price_list_brings_its_pack_back_under_a_cost_that_was_typed_since(shop):
    upload = shop.import_file(PRICES.format("", 62_000), "price-lists/", supplier="Timur")
    shop.post("products/", code="rice", unit_cost=3300)
    undo_and_redo(shop, upload)
    assert (shop.cost(), shop.product()["pack_size"]) == (3300, 20)


def test_a_price_list_from_before_a_typed_cost_says_so_and_still_gives_another_suppliers_offer(shop):
    dated = f"Tanggal: {day(-10)}\n"
    regulars = shop.import_file(PRICES.format(dated, 62_000), "price-lists/", supplier="Timur")
    assert (shop.cost(), "newer than this list: 1" in omissions(regulars)) == (3000, True)
    shop.import_file(PRICES.format(dated, 56_000), "price-lists/", supplier="Barat")
    offer = shop.get("offers/", code="rice")[1]
    assert (offer["unit_cost"], offer["pack_size"]) == (2800, 20)


def test_a_price_list_without_a_supplier_shows_its_jumps_before_it_is_imported(shop, owner):
    upload = shop.import_file(PRICES.format("", 140_000), "price-lists/")
    assert "Rp3,000 → Rp7,000" in uploads.page_of(owner, upload)


def test_a_carton_of_a_new_product_is_asked_about_since_its_sales_will_be_in_pieces(db):
    shop = Buyer(make_shop(time_zone="UTC"))
    heading = "LAPORAN PEMBELIAN\nTanggal,Pemasok,Kode Barang,Nama Barang,Jumlah,Satuan,Harga\n"
    upload = shop.import_file(f"{heading}{day(-4)},Timur,mie,Mie,2,dus,120000\n")
    owner = client_for(shop.stored, Role.OWNER)
    assert "the numbers in that unit are not taken" in uploads.page_of(owner, upload)
    uploads.post(owner, "uploads:units", upload, size_0=40)
    uploads.accept(owner, upload)
    shop.import_file("Kode,Nama Barang,Satuan,Stok,Harga Jual\nmie,Mie,pcs,25,3500\n", "items/")
    assert (received(shop), shop.cost("mie"), shop.stock("mie")) == ([80], 3000, 25)


def test_the_watched_folder_takes_a_report_that_is_written_anew_each_week(shop, tmp_path, settings):
    settings.FOLDER_SETTLE_SECONDS = 0
    call_command("watch_folder", tmp_path, stdout=io.StringIO())
    watcher = Watcher()
    for lines in ([F1], [F1, F2]):
        (tmp_path / "beli.csv").write_text(report(*lines))
        watcher.look()
        watcher.look()
        uploads.work()
    assert (received(shop), shop.product("tea")["supplier"]) == ([24, 48], "Timur")


def test_the_kind_and_the_columns_that_were_chosen_hold_for_the_next_file(shop, owner):
    text = "Tanggal,Kode Barang,Nama Barang,Jumlah,Pemasok,Kolom X\n{},tea,Tea,{},Barat,900\n"
    upload = uploads.send(owner, shop.stored, text.format(day(-3), 48).encode())
    uploads.post(owner, "uploads:columns", upload, **columns_of(upload), kind="purchases")
    chosen = {"column_5": ColumnRole.COST.value}
    uploads.post(owner, "uploads:columns", upload, **columns_of(upload) | chosen)
    uploads.accept(owner, upload)

    uploads.accept(owner, uploads.send(owner, shop.stored, text.format(day(-1), 24).encode()))
    bills = [(bill["supplier"], bill["amount"]) for bill in shop.get("bills/")]
    assert bills == [("Barat", 43_200), ("Barat", 21_600)]


def columns_of(upload):
    upload.refresh_from_db()
    return {f"column_{each.position}": each.role.value for each in Preview.of(upload).layout.columns}


def test_a_long_report_makes_no_query_for_each_invoice(shop):
    text = report(*((-n, f"FK-{n:03}", "", "rice", n, 3000) for n in range(1, 201)))
    with CaptureQueriesContext(connection) as queries:
        shop.undo(shop.import_file(text))
    assert len(queries) < 400

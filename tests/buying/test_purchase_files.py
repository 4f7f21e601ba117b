"""Purchase reports, delivery notes and price lists, through the one import."""

from pathlib import Path

import pytest

from funanmart.shops.models import Role
from funanmart.uploads.previews import Preview
from tests.support import clock, uploads
from tests.support.api import day, sold
from tests.support.buying import Buyer, report
from tests.support.forms import form_on
from tests.support.shops import make_shop, url
from tests.support.snapshots import differences, snapshot

TILLS = Path(__file__).parents[1] / "reading" / "tills"
F1 = (-2, "F1", "Timur", "tea", 48, 3100)
F2 = (-1, "F2", "Timur", "tea", 24, 3100)
NOTE = "SURAT JALAN\nNo. SJ-0412\n\nKode Barang,Nama Barang,Jumlah\nrice,Rice,40\n"


@pytest.fixture
def tea(shop):
    """By the records, 100 are left."""
    shop.count("tea", 200, on=-5)


def said(upload):
    preview = Preview.of(upload)
    return " ".join(map(str, [*preview.outcome, *preview.omissions]))


def test_a_report_brings_goods_costs_and_suppliers_and_an_overlapping_one_doubles_nothing(shop, tea):
    shop.import_file(report(F1))
    second = shop.import_file(report(F1, F2))

    assert (shop.stock("tea"), shop.cost("tea"), shop.product("tea")["supplier"]) == (172, 3100, "Timur")
    assert shop.amounts() == [148_800, 74_400]
    assert "entered before, and are not added again: 1" in said(second)
    assert shop.import_file(report(F1, F2)).took_nothing


def test_undoing_overlapping_reports_in_any_order_keeps_what_the_other_lists(shop, tea):
    shop.post("suppliers/", name="Timur", credit_days=14)
    unchanged = ["sales.upload", "sales.heldchunk", "catalog.cause", "catalog.change"]
    before = snapshot(shop.stored, without=unchanged)
    first, second = shop.import_file(report(F1)), shop.import_file(report(F1, F2))
    shop.post(f"bills/{shop.get('bills/')[0]['id']}/payment/")

    shop.undo(first)
    assert (shop.stock("tea"), [bill["paid_on"] for bill in shop.get("bills/")]) == (172, [str(day(0)), None])
    shop.undo(second)
    assert differences(before, snapshot(shop.stored, without=unchanged)) == {}
    shop.post(f"sales/{first.pk}/redo/")
    assert (shop.stock("tea"), shop.cost("tea"), shop.get("bills/")[0]["paid_on"]) == (148, 3100, str(day(0)))


def test_an_undo_deletes_the_products_and_suppliers_that_only_this_file_brought(shop):
    upload = shop.import_file(
        report((-1, "F1", "Barat", "salt", 10, 900), (-1, "F1", "Barat", "tea", 5, 800))
    )
    assert (shop.product("salt")["supplier"], shop.cost("salt")) == ("Barat", 900)
    shop.undo(upload)
    assert (shop.stored.products.count(), shop.stored.suppliers.count(), shop.get("orders/")) == (3, 1, [])
    shop.post(f"sales/{upload.pk}/redo/")
    assert (shop.product("salt")["supplier"], shop.amounts()) == ("Barat", [13_000])


def test_a_line_settles_the_open_order_that_it_fits_until_it_is_undone(shop):
    shop.post("suppliers/", name="Barat")
    others, its = shop.order("Barat", rice=48), shop.order(rice=48)
    upload = shop.import_file(
        report((0, "F1", "CV. Timur", "rice", 48, 3000), (0, "F1", "CV. Timur", "tea", 5, 800))
    )

    assert [order["id"] for order in shop.get("orders/", state="sent")] == [others]
    assert [(bill["order_id"], bill["amount"]) for bill in shop.get("bills/")] == [(its, 148_000)]
    shop.undo(upload)
    assert (shop.row("rice")["on_order"], len(shop.call("get", f"orders/{its}/")["lines"])) == (96, 1)


@pytest.mark.parametrize(
    ("typed", "stock", "words"),
    [
        ([(-2, 48)], 172, "not added again: 1"),
        ([(-4, 48)], 172, "not added again: 1"),  # the till's clerk entered it two days later
        ([(-2, 30), (-2, 18)], 172, "not added again: 1"),
        ([(-2, 50)], 174, "“Tea” has 50"),
        ([(-4, 12)], 184, "New deliveries: 2"),
    ],
)
def test_a_delivery_that_was_typed_is_not_doubled(shop, tea, typed, stock, words):
    for on, quantity in typed:
        shop.buy(quantity, code="tea", on=on)
    upload = shop.import_file(report(F1, F2))
    assert (shop.stock("tea"), words in said(upload)) == (stock, True)
    shop.import_file(report(F1, F2))
    assert shop.stock("tea") == stock


def test_one_typed_delivery_stands_for_one_of_the_daily_invoices(shop, tea):
    shop.move("received", 20, on=-3, code="tea")
    for on in (-3, -2, -1):
        shop.import_file(report((on, f"F{on + 9}", "Timur", "tea", 20, 1000)))
    assert shop.stock("tea") == 160


def test_typing_what_a_file_has_brought_asks_first(shop, owner, tea):
    shop.import_file(report(F2))
    page = url("stockroom:product", shop.stored, shop.stored.products.get(code="tea").pk)
    assert "has already brought this many" in form_on(owner, page).send(kind="received", quantity=24).text


def test_a_line_that_has_grown_adds_the_rest_and_one_that_was_taken_back_stays_out(shop, tea):
    shop.import_file(report(F1, F2))
    shop.take_back(shop.stored.movements.get(quantity=24).pk)
    for _ in range(2):
        shop.import_file(report((*F1[:4], 60, 3100), F2))
        assert shop.stock("tea") == 160


def test_a_note_finds_its_order_and_the_tills_report_of_it_adds_nothing(shop):
    order = shop.order(rice=40)
    shop.import_file(NOTE)
    assert (shop.stock(), shop.amounts(), shop.call("get", f"orders/{order}/")["state"]) == (
        60,
        [120_000],
        "received",
    )

    clock.advance(days=1)
    shop.import_file(NOTE)
    shop.import_file(report((0, "BL-0099", "Timur", "rice", 40, 3000)))
    assert (shop.stored.movements.filter(kind="received").count(), shop.amounts()) == (1, [120_000])


def test_a_note_without_a_date_or_a_number_waits_when_it_comes_again(shop):
    note = "SURAT JALAN\nKode Barang,Nama Barang,Jumlah\nrice,Rice,40\n"
    shop.import_file(note)
    clock.advance(days=1)
    assert shop.import_file(note).state == "ready"
    assert "Is it another delivery?" in shop.call("get", "status/")["problems"][0]


def test_a_report_that_is_exported_with_the_stock_list_adds_nothing_to_that_stock(shop):
    shop.import_file("Code,Name,Stock\ntea,Tea,90\n", "items/")
    upload = shop.import_file(report(F1, (0, *F2[1:])))
    assert (shop.stock("tea"), "counted after them: 2" in said(upload)) == (90, True)


def test_a_cost_that_was_typed_since_stays_and_a_cartons_cost_waits_for_a_person(shop, owner):
    shop.import_file(report((-3, "F1", "Timur", "rice", 10, 3200)))
    assert shop.cost() == 3000

    upload = shop.import_file(report((0, "F2", "Timur", "rice", 2, 72_000)))
    assert (upload.state, "Rp3,000 → Rp72,000" in uploads.page_of(owner, upload)) == ("ready", True)
    uploads.accept(owner, upload)
    assert (shop.cost(), shop.amounts(), "keep their cost" in said(upload)) == (3000, [32_000, 144_000], True)


def test_bills_that_fell_due_long_ago_are_taken_to_be_paid(shop):
    shop.post("suppliers/", name="Timur", credit_days=14)
    shop.import_file(report(*((on, f"F{-on}", "Timur", "tea", 10, 900) for on in (-40, -20, -1))))
    assert [bill["paid_on"] for bill in shop.get("bills/")] == [str(day(-26)), None, None]


def test_cartons_are_converted_by_the_size_that_the_file_or_the_owner_gives(shop, owner):
    heading = "LAPORAN PEMBELIAN\nTanggal,Pemasok,Kode Barang,Nama Barang,Jumlah,Satuan,Isi,Harga\n"
    shop.import_file(f"{heading}{day(0)},Timur,rice,Rice,2,dus,24,74400\n")
    assert (shop.stock(), shop.cost(), shop.product()["units"]) == (68, 3100, {"dus": 24})

    upload = shop.import_file(f"{heading}{day(0)},Barat,rice,Rice,1,bal,,300000\n")
    uploads.post(owner, "uploads:units", upload, size_0=100)
    uploads.accept(owner, upload)
    assert shop.stock() == 168


def test_goods_go_to_the_outlet_that_each_line_names_and_staff_bring_only_their_own(pair):
    text = "LAPORAN PEMBELIAN\nTanggal,Pemasok,Outlet,Kode Barang,Nama Barang,Jumlah\n"
    text += f"{day(0)},Timur,Pusat,rice,Rice,30\n{day(0)},Timur,Pasar,rice,Rice,12\n"
    received = pair.stored.movements.order_by("quantity").values_list("outlet__name", "quantity")
    Buyer(pair.stored, Role.STAFF, [pair.stored.outlets.get(name="Pasar").pk]).import_file(text)
    assert list(received.all()) == [("Pasar", 12)]
    pair.import_file(text)
    assert list(received.all()) == [("Pasar", 12), ("Pusat", 30)]
    assert pair.import_file(text.replace("Pasar", "Cabang")).state == "ready"


@pytest.mark.parametrize(
    ("name", "amounts"),
    [
        ("purchases-printed.csv", [2_891_200, 2_268_000, 1_537_500]),
        ("purchases-with-vendor.xlsx", [2_440_000, 451_200, 2_268_000, 1_537_500]),
        ("goods-in-only.csv", [42_000, 76_800, 45_000, 64_500]),
    ],
)
def test_three_tills_layouts_go_through_the_page(shop, owner, name, amounts):
    upload = uploads.send(owner, shop.stored, (TILLS / name).read_bytes(), name)
    assert "New deliveries" in uploads.page_of(owner, upload)
    uploads.accept(owner, upload)
    assert shop.amounts() == amounts


def test_sales_a_purchase_report_and_an_item_list_give_orders_by_supplier_in_packs(db):
    shop = Buyer(make_shop(time_zone="UTC"))
    shop.upload(sold("rice", 10, -56) + sold("tea", 20, -56))
    saturdays = [-4 - 7 * weeks for weeks in range(5)]
    rice = [(on, f"T{-on}", "Timur", "rice", 48 + 24 * (on % 2), 3000) for on in saturdays]
    tea = [(on, f"B{-on}", "Barat", "tea", units, 900) for on, units in ((-30, 200), (-17, 280), (-8, 240))]
    shop.import_file(report(*rice, *tea))
    shop.import_file("Code,Name,Stock,Price\nrice,Rice,25,3500\ntea,Tea,10,1200\n", "items/")

    rice, tea = shop.row("rice"), shop.row("tea")

    assert (rice["supplier"], rice["unit_cost"], rice["order"] % 24, rice["order"] > 0) == (
        "Timur",
        3000,
        0,
        True,
    )
    assert (tea["supplier"], tea["unit_cost"], tea["order"] % 40, tea["order"] > 0) == ("Barat", 900, 0, True)
    # Three days before a Saturday is a Wednesday.
    assert [each["order_weekdays"] for each in shop.get("suppliers/")] == [[], [2]]


PRICES = (
    "DAFTAR HARGA GROSIR\nKode,Nama Barang,Satuan,Isi,Harga\nrice,Rice,dus,20,{}\nX1,Sabun,dus,72,150000\n"
)


def test_a_price_list_changes_its_suppliers_offer_and_no_price_or_stock(shop):
    others = shop.import_file(PRICES.format(56_000), "price-lists/", supplier="Barat")
    assert shop.cost() == 3000
    assert [(each["unit_cost"], each["pack_size"]) for each in shop.get("offers/", code="rice")][1] == (
        2800,
        20,
    )

    regulars = shop.import_file(PRICES.format(72_000), "price-lists/", supplier="Timur")
    assert (shop.cost(), shop.product()["price"], shop.stock(), shop.stored.products.count()) == (
        3600,
        3500,
        20,
        3,
    )
    assert "cost is up 20%. You now lose" in said(regulars)
    for upload in (others, regulars):
        shop.undo(upload)
    assert (shop.cost(), shop.product()["pack_size"], shop.stored.suppliers.count()) == (3000, None, 1)


def test_a_price_list_asks_whose_it_is_and_a_code_that_is_the_same_by_chance_counts_for_nothing(shop, owner):
    upload = shop.import_file(PRICES.format(62_000) + "tea,Kopi Bubuk,dus,10,90000\n", "price-lists/")
    assert upload.state == "ready"
    uploads.accept(owner, upload, supplier="timur")
    assert (shop.cost(), shop.cost("tea")) == (3100, None)

"""Files that come twice, late or from the wrong report, and undos that must lose nothing."""

import pytest

from tests.support.api import as_csv, day, sold

pytestmark = pytest.mark.slow

TEA = sold("tea", 20, -28)  # keeps the shop open
RICE = sold("rice", 10, -28)
TEN_IN_STOCK = "Code,Name,Stock\nrice,Rice,10\n"


def product(shop, code="rice"):
    [found] = shop.call("get", "products/", code=code)["items"]
    return found


def test_a_delivery_entered_while_a_list_waits_its_turn(shop):
    shop.upload(TEA + RICE)
    shop.send_file("items/", TEN_IN_STOCK)
    shop.post("movements/", code="rice", kind="received", quantity=48)
    assert shop.row("rice")["stock"] == 58


def test_the_same_list_sent_twice(shop):
    shop.upload(TEA + RICE)
    shop.send_file("items/", TEN_IN_STOCK)
    shop.settle()
    shop.post("movements/", code="rice", kind="received", quantity=48)

    shop.send_file("items/", TEN_IN_STOCK)

    assert shop.row("rice")["stock"] == 58
    again = shop.rows("sales/")[0]
    assert again["took_nothing"]
    assert again["omissions"] == ["Products whose stock in this list is not taken: 1."]


def test_a_cancelled_order_leaves_with_the_next_export(shop):
    web = sold("rice", lambda n: 4 * (n % 2), -27)
    shop.upload(TEA)
    shop.upload(web + sold("rice", 6, -4, -4), source="web")
    shop.count("rice", 100, on=-10)
    shop.upload(web, source="web")
    assert shop.row("rice")["stock"] == 80


def test_a_purchase_report_is_not_sales(shop):
    shop.upload(TEA + RICE, source=None)
    shop.count("rice", 100, on=-3)
    report = (
        f"LAPORAN PEMBELIAN\nTanggal,Pemasok,Kode Barang,Nama Barang,Jumlah\n{day(0)},Timur,rice,Rice,48\n"
    )

    upload = shop.send_file("sales/", report)

    assert "sent as sales, but it looks like purchases" in shop.work()["problems"][0]
    shop.call("delete", f"sales/{upload['id']}/")
    assert shop.row("rice")["stock"] == 70


def test_another_outlets_list_is_not_this_ones(shop):
    shop.upload(sold("rice", 10, -28, Outlet="Pusat") + sold("rice", 4, -28, Outlet="Pasar"))
    shop.count("rice", 100, outlet="Pusat")

    shop.send_file("items/", "Code,Name,Outlet,Stock\nrice,Rice,Pasar,5\n", outlet="Pusat")

    assert shop.work()["problems"] == [
        "file.csv: This list has the stock of “Pasar”, but it was sent for “Pusat”."
    ]
    assert list(shop.stored.movements.values_list("quantity", flat=True)) == [100]


def test_lists_are_undone_in_any_order(shop):
    lists = [shop.send_file("items/", f"Code,Name,Cost\nrice,Rice,{cost}\n") for cost in (9000, 9500, 9900)]
    shop.settle()
    costs = []
    for upload in lists[1:]:
        shop.call("delete", f"sales/{upload['id']}/")
        costs.append(product(shop)["unit_cost"])
    assert costs == [9900, 9000]


def test_an_undo_keeps_what_was_typed_since(shop):
    shop.upload(sold("tea", 20, -28, -8) + sold("rice", 10, -28, -8))
    upload = shop.upload(sold("tea", 20, -7) + sold("rice", 10, -7, **{"Product Name": "Rice 5 kg"}))
    shop.post("products/", code="rice", barcodes=["8991001"], units={"dus": 24}, shelf="A1")

    shop.call("delete", f"sales/{upload['id']}/")

    rice = product(shop)
    assert (rice["name"], rice["barcodes"], rice["units"], rice["shelf"]) == (
        "Rice",
        ["8991001"],
        {"dus": 24},
        "A1",
    )


def test_a_wrong_merge_is_taken_back_whole(shop):
    shop.upload(sold("old", 10, -28, -15) + sold("bread", 10, -14) + sold("soap", 3, -28))
    shop.post("products/", code="bread", pack_size=12, unit_cost=9000)
    shop.post("products/merge/", code="old", into="bread")
    shop.post("products/merge/", code="bread", into="soap")
    shop.send_file("items/", "Code,Name,Stock\nbread,Bread,20\nsoap,Soap,5\n")
    assert shop.row("soap")["stock"] == 25

    shop.post("products/unmerge/", code="bread")

    assert product(shop, "old")["merged_into"] == "bread"
    assert (product(shop, "soap")["unit_cost"], product(shop, "soap")["pack_size"]) == (None, None)
    assert (shop.row("bread")["stock"], shop.row("soap")["stock"]) == (20, 5)


def test_a_second_tills_file_without_a_name_waits_and_with_the_first_ones_name_replaces(shop):
    shop.upload(RICE, source="front")
    small = as_csv(sold("rice", 2, -7))

    waiting = shop.send_file("sales/", small)
    assert "This file has 14 units where 70 are stored" in shop.work()["problems"][0]
    shop.call("delete", f"sales/{waiting['id']}/")

    shop.send_file("sales/", small, source="front")
    shop.settle()
    assert sum(day.total_units for day in shop.stored.sales_days.in_force()) == 21 * 10 + 14

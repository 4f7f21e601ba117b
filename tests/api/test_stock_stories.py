"""Item lists, units, parts and orders without a count. An order has to last 3 + 7 days."""

from tests.support.api import sold

TEA = sold("tea", 20, -140)  # keeps the shop open


def test_one_item_list_brings_stock_costs_and_suppliers(shop):
    shop.upload(TEA + sold("rice", 10, -84))
    shop.send_file(
        "items/",
        "Daftar Barang\n\nKode Barang;Nama Barang;Satuan;Stok Akhir;Harga Beli;Harga Jual;Supplier\n"
        "rice;Rice;PCS;25;63.750;70.000;Grosir Timur\ntea;Tea;PCS;-3;4.500;6.000;Grosir Timur\n"
        "broom;Broom;PCS;40;12.000;18.000;CV Barat\n",
    )
    rice, tea = shop.row("rice"), shop.row("tea")
    assert (rice["stock"], rice["unit_cost"], rice["supplier"]) == (25, 63_750, "Grosir Timur")
    assert shop.row("broom")["stock"] == 40
    assert (tea["order"], tea["without_count"], tea["warnings"]) == (None, 140, ["count_again"])


def test_a_list_of_two_stores_gives_this_ones_stock_or_waits(shop):
    shop.upload(sold("rice", 10, -28))
    shop.send_file("items/", "SKU,Name,In stock [Depok],In stock [Toko Sari]\nrice,Rice,7,30\n")
    assert shop.row("rice")["stock"] == 30

    shop.send_file("items/", "SKU,Name,In stock [Depok],In stock [Bogor]\nrice,Rice,7,9\n")
    assert "several places" in shop.work()["problems"][0]


def test_boxes_and_pieces_add_up(shop):
    saved = shop.post("products/", code="noodles", name="Noodles", units={"DUS": 40})
    shop.upload(sold("noodles", 10, -56, Satuan="PCS") + sold("noodles", 1, -56, Satuan="DUS"))
    assert saved["units"] == {"dus": 40}
    assert 48 <= shop.forecast("noodles")[0] <= 52


def test_a_hamper_uses_up_its_parts(shop):
    shop.upload(sold("rice", 10, -56) + sold("hamper", 3, -56))
    assert shop.post("products/", code="hamper", parts={"rice": 2})["parts"] == {"rice": 2}
    shop.count("rice", 100, on=-2)
    rice, hamper = shop.row("rice"), shop.row("hamper")
    assert rice["stock"] == 68
    assert 150 <= rice["expected_demand"] <= 170
    assert (hamper["order"], hamper["without_count"]) == (0, None)


def test_an_order_without_a_count(shop):
    shop.upload(TEA + sold("rice", 10, -84))
    row = shop.row("rice")
    assert (row["stock"], row["order"]) == (None, None)
    assert 65 <= row["without_count"] <= 85

"""What the reader tells an import, so that it overwrites nothing by mistake."""

from datetime import date, time

import pytest

from funanmart.reading import ALL, EACH, ColumnRole, Question, ReadOptions, ShopFacts, read_file

from .test_item_lists import LAYOUTS

TODAY = date(2026, 5, 20)
PASAR = ShopFacts("Pasar", True, TODAY, True, ("Pusat", "Pasar"))
ORDERS = """
    Outlet,Date,Item,Qty,Order Status
    North,2026-05-10,Teh,1,Cancelled
    North,2026-05-13,Teh,2,Completed
    South,2026-05-13,Teh,3,Completed
    South,2026-05-14,Teh,1,Refunded
    North,2026-05-15,Teh,1,Unpaid
    North,2026-05-25,Teh,1,Cancelled
    North,2016-05-13,Teh,1,Cancelled"""


@pytest.mark.parametrize(
    ("outlet", "expected"),
    [(EACH, {(10, 0), (14, 1), (15, 0)}), (ALL, {(10, 0), (14, 0), (15, 0)}), ("South", {(14, 0)})],
)
def test_cancelled_days(files, outlet, expected):
    sales = files.read(ORDERS, today=TODAY, outlets=(outlet,))
    assert sales.cancelled_days == {(date(2026, 5, day), position) for day, position in expected}


@pytest.mark.parametrize(
    ("first_hour", "later_days", "is_late"), [(15, 1, True), (15, 20, True), (9, 20, False), (15, 0, False)]
)
def test_first_day_starts_late(files, first_hour, later_days, is_late):
    hours = {1: range(first_hour, 20)} | dict.fromkeys(range(2, 2 + later_days), range(8, 20))
    lines = [f"2026-05-{day:02} {hour}:10,Teh,1" for day in hours for hour in hours[day]]
    assert files.read("\n".join(["Date,Item,Qty", *lines])).first_day_starts_late is is_late


def test_a_weekday_that_always_opens_late_is_whole(files):
    hours = {day: range(15 if day % 7 == 3 else 8, 20) for day in range(3, 25)}
    lines = [f"2026-05-{day:02} {hour}:10,Teh,1" for day in hours for hour in hours[day]]
    assert not files.read("\n".join(["Date,Item,Qty", *lines])).first_day_starts_late


def listed(files, text, shop=PASAR, **options):
    return read_file(files.write(text), shop, ReadOptions(**options))


@pytest.mark.parametrize(
    ("text", "store"),
    [
        ("Nama,Stok,Outlet\nGula,3,Pusat\nTeh,4,Pusat", "Pusat"),
        ("Name,In stock [Depok]\nGula,3", "Depok"),
        ("Name,In stock [Pusat],In stock [Pasar]\nGula,3,4", "Pasar"),
        ("Outlet: Pusat\nNama,Stok\nGula,3", "Pusat"),
        ("Cabang,:,Depok\nNama,Stok\nGula,3", "Depok"),
        ("Laporan Stok Pusat\nNama,Stok\nGula,3", "Pusat"),
        ("Jl. Pasar Baru 3\nOutlet: Semua Outlet\nNama,Stok\nGula,3", ""),
        ("Nama,Stok,Lokasi\nGula,3,Rak 1\nTeh,4,Rak 1", ""),
        ("Nama,Stok,Lokasi\nGula,3,A1\nTeh,4,B2", ""),
        ("Nama,Stok Toko\nGula,3", ""),
    ],
)
def test_store_of_a_list(files, text, store):
    assert listed(files, text).store == store


def test_two_outlets_are_never_taken_as_one(files):
    text = "Nama,Stok,Outlet\nGula,3,Pusat\nTeh,4,Pasar"
    assert [item.product.name for item in listed(files, text, outlets=(ALL,)).items] == ["Teh"]
    with pytest.raises(Question) as asked:
        listed(files, text, ShopFacts(outlet_names=PASAR.outlet_names), outlets=(ALL,))
    assert [choice.value for choice in asked.value.choices] == ["Pusat", "Pasar"]


@pytest.mark.parametrize(
    ("headings", "unread"),
    [
        ("Stcok,Harga Beli", ["Stcok"]),
        ("Stok,Modal Terbaru", ["Modal Terbaru"]),
        ("Jmlh Brg Gdg,Harga Beli", ["Jmlh Brg Gdg"]),
        ("Wonten,Harga Beli", ["Wonten"]),
        ("Stok,Stok Gudang", ["Stok Gudang"]),
        ("Stok,Stok Minimum", []),
        ("Stok,Berat", []),
    ],
)
def test_unread_columns(files, headings, unread):
    read = listed(files, f"No,Nama,{headings}\n1,Gula,30,900\n2,Teh,4,500", kind="items")
    assert [message.values["column"] for message in read.unread] == unread


def test_column_that_the_owner_does_not_use_is_not_unread(files):
    assert listed(files, "Nama,Wonten,Modal\nGula,30,900", columns={1: ColumnRole.IGNORE}).unread == []


@pytest.mark.parametrize("till", LAYOUTS)
def test_a_tills_list_has_nothing_unread(files, till):
    text, shop, _ = LAYOUTS[till]
    assert listed(files, text, shop).unread == []


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("Stok per 18/05/2026 14:30", time(14, 30)),
        ("Stok per 18 Mei 2026 pukul 14.30", time(14, 30)),
        ("Stock 2026-05-01 00:00 to 2026-05-18 09:05 PM", time(21, 5)),
        ("Stok per 18/05/2026", None),
    ],
)
def test_time_of_the_stock(files, title, expected):
    read = listed(files, f"{title}\nNama,Stok\nGula,3")
    assert (read.stock_day, read.stock_time) == (date(2026, 5, 18), expected)


def test_columns_that_are_not_used_have_samples(files):
    assert files.read("Date,Item,Qty,Cashier\n2026-05-13,Teh,2,Siti").layout.columns[3].samples == ("Siti",)
    assert listed(files, "Nama,Stok,Merek\nGula,3,Manis").layout.columns[2].samples == ("Manis",)

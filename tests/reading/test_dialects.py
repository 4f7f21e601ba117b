"""Random sales, written in random dialects, read back the same."""

import csv
import gzip
import io
import random
from collections import Counter
from datetime import datetime, timedelta

import pytest

from tests.support.sweeps import seeds

HEADINGS = {
    "date": ["Date", "Tanggal", "Waktu Transaksi", "order_date", "TGL", "Created at"],
    "code": ["SKU", "Kode Barang", "Product Code", "Barcode"],
    "name": ["Item", "Nama Produk", "product_name", "NAMA BARANG"],
    "quantity": ["Qty", "Jumlah", "Quantity", "Jml", "Units Sold"],
    "price": ["Price", "Harga Satuan"],
    "total": ["Net Sales", "Total (Rp)", "Subtotal"],
    "customer": ["Customer Name", "Nama Pelanggan", "Kasir"],
}
NAMES = [
    "Teh Celup",
    "Kopi Café",
    'Paku 2"',
    "Gula, Pasir",
    "Susu; UHT",
    "Total Care",
    "7 Up",
    "NULL",
    "Mie | Ayam",
]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y", "%d %b %Y", "%B %d, %Y", "%Y/%m/%d"]
TIMES = ["", " %H:%M", " %H:%M:%S", " %I:%M %p", " %H:%M:%S +0700"]


def random_sales(generator):
    start = datetime(generator.randint(2019, 2030), generator.randint(1, 12), 13)
    for number in range(generator.randint(5, 60)):
        product = generator.randrange(len(NAMES))
        # The first two lines leave no doubt about the order of day and month.
        minutes = generator.randrange(50 * 1440) if number > 1 else number * 1440
        quantity = generator.choice([1, 1, 2, 12, 0.5, 1.125, 1200, -1]) if number > 1 else 3
        price = 1500 * (product + 1)
        yield {
            "date": start + timedelta(minutes=minutes),
            "code": f"{product:03}",
            "name": NAMES[product],
            "quantity": quantity,
            "price": price,
            "total": price * quantity,
            "customer": generator.choice(["", "Budi", "Ani\nJl. Mawar 1"]),
        }


def as_text(generator, lines):
    pattern = generator.choice(DATES) + generator.choice(TIMES)
    marks = str.maketrans(",.", generator.choice([",.", ".,", " ,"]))
    grouping, currency = generator.choice([",", ""]), generator.choice(["", "Rp ", "$"])
    for line in lines:
        money = {key: currency + f"{line[key]:{grouping}.10g}".translate(marks) for key in ("price", "total")}
        quantity = f"{line['quantity']:{grouping}g}".translate(marks)
        yield {**line, **money, "date": line["date"].strftime(pattern), "quantity": quantity}


def as_csv(generator, rows):
    file = io.StringIO()
    csv.writer(
        file,
        delimiter=generator.choice(",;\t|"),
        quoting=generator.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=generator.choice(["\n", "\r\n"]),
    ).writerows(rows)
    content = file.getvalue().encode(generator.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return generator.choice([bytes, gzip.compress])(content)


@pytest.mark.parametrize("seed", seeds(150, quick=30))
def test_sales_read_back(files, seed):
    generator = random.Random(seed)
    lines = list(random_sales(generator))
    expected = Counter()
    for line in lines:
        expected[f"{line['date']:%Y-%m-%d}", line["name"]] += line["quantity"]

    in_workbook = seed % 10 == 0
    keys = [key for key in HEADINGS if key not in ("code", "customer") or generator.random() < 0.6]
    generator.shuffle(keys)
    header = [generator.choice(HEADINGS[key]) for key in keys]
    rows = [[line[key] for key in keys] for line in (lines if seed % 20 == 0 else as_text(generator, lines))]
    for extra in ([], header):
        if generator.random() < 0.3:
            rows.insert(generator.randrange(len(rows)), extra)
    titles = generator.choice([[], [["Laporan Penjualan"], []], [["Outlet", "Toko Ani"], ["Kasir", "Semua"]]])
    totals = generator.choice([[], [[{"name": "TOTAL", "quantity": "99"}.get(key, "") for key in keys]]])
    rows = [*titles, header, *rows, *totals]

    assert files.units(rows if in_workbook else as_csv(generator, rows)) == expected

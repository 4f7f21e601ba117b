"""An owner's first day, on a phone and in Indonesian, against `funanmart serve` and its real worker."""

import re
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.support import browser as steps
from tests.support import clock
from tests.support.shops import steady_lines, till_file

pytestmark = pytest.mark.slow

YESTERDAY = clock.today() - timedelta(days=1)
SUPPLIERS = {f"Grosir {letter}": f"0812 3456 789{n}" for n, letter in enumerate("ABC")}
# Product n sells 1 + n % 5 a day.
PRODUCTS = [(f"K{n:04}", f"Barang {n}", f"Rak {n % 20}", "", 1 + n % 5, 6000) for n in range(1000)]
# A phone's camera is stood in for by a canvas, and its barcode reader by one that always sees this code.
CAMERA = """
window.BarcodeDetector = class { async detect() { return [{ rawValue: "8990000000007" }]; } };
navigator.mediaDevices.getUserMedia = async () => {
  const canvas = document.createElement("canvas"), stream = canvas.captureStream();
  canvas.getContext("2d").fillRect(0, 0, 9, 9);
  return stream;
};
"""


def item_list():
    """Every tenth product is nearly gone, and the others have plenty."""
    rows = [
        "Daftar Barang",
        "",
        "Kode Barang;Barcode;Nama Barang;Satuan;Isi per dus;Stok Akhir;Harga Beli;Supplier;No WA",
    ]
    for n, (code, name, *_) in enumerate(PRODUCTS):
        supplier, phone = list(SUPPLIERS.items())[n % 3]
        rows.append(f"{code};899{n:010};{name};PCS;12;{120 if n % 10 else 2};4.500;{supplier};{phone}")
    return "\r\n".join(rows).encode("cp1252")


class Phone:
    """Counts a tap for each box that is filled and each button, and two for choosing a file."""

    def __init__(self, page):
        self.page, self.taps = page, 0

    def tap(self, name, role="button"):
        self.taps += 1
        self.page.get_by_role(role, name=name, exact=True).click()

    def fill(self, label, text):
        self.taps += 1
        self.page.get_by_label(label, exact=True).fill(text)

    def choose_file(self, label, content):
        self.taps += 2
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_label(label).click()
        chooser.value.set_files({"name": "ekspor.csv", "mimeType": "text/csv", "buffer": content})

    def whatsapp_texts(self):
        links = self.page.get_by_role("link", name="WhatsApp")
        expect(links.first).to_be_visible()
        addresses = [urlsplit(link.get_attribute("href")) for link in links.all()]
        return {address.path[1:]: parse_qs(address.query)["text"][0] for address in addresses}


@pytest.fixture
def phone(browser, server):
    page = steps.open_page(browser, server.url, steps.PHONE, locale="id-ID", timezone_id="Asia/Jakarta")
    yield Phone(page)
    page.context.close()
    assert page.problems == []
    assert "Traceback" not in server.log.read_text()


def test_from_the_first_visit_to_a_whatsapp_text_for_each_supplier_in_15_taps(phone):
    phone.page.goto("/")
    phone.fill("Nama pengguna", "sari")
    phone.fill("Kata sandi", steps.PASSWORD)
    phone.fill("Ulangi kata sandi", steps.PASSWORD)
    phone.fill("Nama toko", "Toko Sari")
    phone.tap("Buat toko saya")
    phone.choose_file("Unggah penjualan", till_file(steady_lines(YESTERDAY, 28, PRODUCTS)))
    phone.tap("Impor penjualan ini")
    expect(phone.page.get_by_role("heading", name="Belanja", exact=True)).to_be_visible()
    expect(phone.page.get_by_label("Unggah daftar barang")).to_be_in_viewport()
    phone.choose_file("Unggah daftar barang", item_list())
    phone.tap("Impor daftar ini")
    phone.tap("Buat draf pesanan")
    texts = phone.whatsapp_texts()

    assert phone.taps + 1 <= 15  # with the tap that opens WhatsApp
    assert sorted(texts) == ["6281234567890", "6281234567891", "6281234567892"]
    assert [text.count("•") for _, text in sorted(texts.items())] == [34, 33, 33]
    assert re.search("• Barang 30: [12] dus", texts["6281234567890"])  # 8 pieces, and some safety stock
    assert not steps.scrolls_sideways(phone.page)


def test_a_scanner_or_the_camera_finds_a_product_and_one_tap_records_it(phone):
    page = phone.page
    page.add_init_script(CAMERA)
    steps.sign_in(page)
    phone.tap("Stok", "link")
    page.wait_for_load_state()

    page.keyboard.type("8990000000001\n")
    expect(page.get_by_label("Jumlah")).to_be_focused()
    page.keyboard.type("2x12+1\n")
    phone.tap("Barang masuk")
    expect(page.locator("#stock")).to_have_text("145 pcs")

    phone.tap("Pindai dengan kamera")
    expect(page.get_by_role("heading", name="Barang 7", exact=True)).to_be_visible()


def test_counting_shows_eight_products_a_screen_and_asks_once_about_a_slip(phone):
    page = phone.page
    steps.sign_in(page)
    phone.tap("Stok", "link")
    phone.tap("Stok opname per kategori atau rak", "link")
    boxes = page.locator("input.cell")
    boxes.nth(1).click()
    menu_top = page.locator(".menu").bounding_box()["y"]
    assert boxes.nth(7).bounding_box()["y"] + boxes.nth(7).bounding_box()["height"] < menu_top

    page.keyboard.type("900\n")
    expect(page.get_by_text("Benar 900?")).to_be_visible()
    phone.tap("Ya")

    expect(page.get_by_text("✓ 900 pcs")).to_be_visible()


def test_to_an_order_with_no_stock_data_at_all(phone):
    steps.sign_in(phone.page)
    phone.page.goto("/shops/new/")
    phone.fill("Nama toko", "Warung Baru")
    phone.tap("Buat toko")
    phone.choose_file("Unggah penjualan", till_file(steady_lines(YESTERDAY, 28)))
    phone.tap("Impor penjualan ini")
    expect(phone.page.get_by_text("3 produk stoknya belum pasti")).to_be_visible()
    phone.tap("Buat draf pesanan")

    expect(phone.page.get_by_text("3 baris dibuat tanpa hitungan stok")).to_be_visible()
    assert "• Beras: 70\n• Minyak: 28\n• Teh: 14" in phone.whatsapp_texts()[""]

"""What a browser that asks for Indonesian gets."""

import html
import json
import re
from datetime import date
from html.parser import HTMLParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from funanmart.shops.models import Role
from tests.access.routes import ids_in, pages
from tests.support.everything import await_a_delivery, fill_every_table
from tests.support.shops import client_for, import_lines, run_jobs, steady_lines, url

INDONESIAN = {"Accept-Language": "id-ID,id;q=0.9,en;q=0.5"}
# 1,250 a day at Rp12,000, up to Saturday 15 August 2026.
RICE = steady_lines(date(2026, 8, 15), 28, [("B01", "Beras", "Sembako", "", 1250, 12_000)])
# Common in English, and no word in Indonesian.
ENGLISH = re.compile(
    r"\b(an|and|are|at|by|for|from|in|is|it|not|of|on|or|the|this|to|with|you|your|days?|weeks?|products?"
    r"|orders?|shop|stock|sold|total sales|forecasts?|category|supplier|mon|tue|wed|thu|fri|sat|sun)\b",
    re.IGNORECASE,
)


class Wording(HTMLParser):
    """All that a page shows or says to its reader."""

    SPOKEN = {"aria-label", "title", "alt", "placeholder", "data-label", "data-confirm", "data-busy"}

    def __init__(self, page):
        super().__init__()
        self.texts = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.texts += [value for name, value in attributes if name in self.SPOKEN and value]

    def handle_data(self, data):
        if self.lasttag not in ("script", "kbd") and data.strip():
            self.texts.append(" ".join(data.split()))


def text_of(response):
    return " ".join(Wording(response.text).texts)


def english_in(response):
    # The names of time zones are not translated.
    return {text for text in Wording(response.text).texts if ENGLISH.search(text) and "/" not in text}


@pytest.mark.slow
def test_no_page_has_english_left(db):
    shop = fill_every_table()
    await_a_delivery(shop)
    owner = client_for(shop, Role.OWNER)
    assert english_in(owner.get(url("restock:list", shop)))
    left = {address: english_in(owner.get(address, headers=INDONESIAN)) for address in pages(ids_in(shop))}
    assert {address: texts for address, texts in left.items() if texts} == {}


def test_the_chosen_language_outweighs_the_browsers(shop, owner):
    assert "Mulai dari penjualan Anda" in text_of(owner.get(url("restock:list", shop), headers=INDONESIAN))
    owner.post("/language/", {"language": "en"})
    assert "Start with your sales" in text_of(owner.get(url("restock:list", shop), headers=INDONESIAN))


def test_numbers_dates_and_money_are_local(shop, owner):
    upload = import_lines(shop, RICE, forecast=True)

    preview = text_of(owner.get(url("uploads:upload", shop, upload.pk), headers=INDONESIAN))
    assert "19 Jul 2026 – 15 Agu 2026" in preview
    assert "Unit 35.000" in preview
    assert "Otomatis (disarankan)" in text_of(owner.get(url("forecasts:runs", shop), headers=INDONESIAN))
    assert "Omzet Rp420.000.000" in text_of(owner.get(url("reports:overview", shop), headers=INDONESIAN))


def test_a_chart_is_indonesian(shop, owner):
    import_lines(shop, RICE, forecast=True)

    page = owner.get(url("forecasts:shop", shop), headers=INDONESIAN).text
    label, spec = re.search(r'role="img" aria-label="(.*?)"><script[^>]*>(.*?)</script>', page).groups()
    chart = json.loads(spec)
    local = chart["config"]["locales"][chart["config"]["locale"]]["format"]

    assert html.unescape(label) == "Grafik penjualan yang lalu dan perkiraannya: Toko Maju"
    assert {trace.get("name") for trace in chart["data"]} == {"Terjual", "Perkiraan", "Kisaran wajar"}
    assert (local["decimal"], local["thousands"]) == (",", ".")
    assert (local["days"][0], local["months"][7]) == ("Minggu", "Agustus")


def test_a_workers_refusal_is_read_in_each_readers_language(shop, owner):
    file = SimpleUploadedFile("harga.csv", b"Produk,Jumlah\nTeh,6\n")
    address = owner.post(url("uploads:list", shop), {"file": file}).url
    run_jobs()

    assert "Kolom tanggal penjualan tidak ditemukan." in text_of(owner.get(address, headers=INDONESIAN))
    assert "No column with the date of each sale was found." in text_of(owner.get(address))


@pytest.mark.parametrize(
    ("first", "second", "error"),
    [
        ("", "", "Ini harus diisi."),
        ("kopi-pahit", "kopi-manis", "Kedua kata sandi tidak sama."),
        ("k0p1", "k0p1", "Kata sandi terlalu pendek. Harus mengandung setidaknya 8 karakter."),
        ("password", "password", "Kata sandi ini terlalu umum."),
    ],
)
def test_djangos_password_errors_are_indonesian(db, first, second, error):
    account = {"username": "sari", "password1": first, "password2": second}
    response = Client().post("/setup/", account, headers=INDONESIAN)
    assert error in text_of(response)
    assert english_in(response) == set()


def test_a_wrong_sign_in_is_refused_in_indonesian(owner):
    response = Client().post("/login/", {"username": "sari", "password": "salah"}, headers=INDONESIAN)
    assert "Periksa lagi nama pengguna dan kata sandi Anda." in text_of(response)


def test_our_form_errors_and_the_weekdays_are_indonesian(shop, owner):
    supplier = {"name": "Grosir", "minimum_order": "banyak"}
    page = text_of(owner.post(url("purchasing:new_supplier", shop), supplier, headers=INDONESIAN))
    assert "Ketik angka, misalnya 12." in page
    assert "Senin Selasa Rabu Kamis Jumat Sabtu Minggu" in page


def test_time_zones_have_the_names_that_people_know(shop, owner):
    zones = Wording(owner.get(url("operations:settings", shop)).text).texts
    assert {"Asia/Jakarta (WIB)", "Asia/Makassar (WITA)", "Europe/Paris", "UTC"} <= set(zones)

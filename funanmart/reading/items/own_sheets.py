"""The headings of the sheets that FunanMart hands out to be filled in."""

from collections.abc import Sequence
from typing import NamedTuple

from funanmart.reading.options import ColumnRole


class Heading(NamedTuple):
    role: ColumnRole
    english: str
    indonesian: str


# By the heading that a download has unless it is asked for in the reader's language.
HEADINGS = {
    "code": Heading(ColumnRole.CODE, "Code", "Kode"),
    "name": Heading(ColumnRole.NAME, "Name", "Nama"),
    "category": Heading(ColumnRole.CATEGORY, "Category", "Kategori"),
    "expected": Heading(ColumnRole.IGNORE, "Expected stock", "Perkiraan stok"),
    "count": Heading(ColumnRole.STOCK, "Counted stock", "Hasil hitung"),
    "date": Heading(ColumnRole.DATE, "Day of the count", "Tanggal hitung"),
    "supplier": Heading(ColumnRole.SUPPLIER, "Supplier", "Pemasok"),
    "pack_size": Heading(ColumnRole.PACK_SIZE, "Units in a pack", "Isi per pak"),
    "minimum_quantity": Heading(
        ColumnRole.MINIMUM_QUANTITY, "Fewest units in an order", "Jumlah pesan minimum"
    ),
    "unit_cost": Heading(ColumnRole.COST, "Cost of one unit", "Harga beli satuan"),
    "price": Heading(ColumnRole.PRICE, "Selling price", "Harga jual"),
    "shelf_life_days": Heading(ColumnRole.SHELF_LIFE, "Shelf life (days)", "Masa simpan (hari)"),
    "service_percent": Heading(
        ColumnRole.SERVICE_LEVEL, "Chance of not running out (%)", "Peluang tidak kehabisan (%)"
    ),
    "phone": Heading(ColumnRole.PHONE, "WhatsApp number", "Nomor WhatsApp"),
    "lead_days": Heading(ColumnRole.LEAD_DAYS, "Days to deliver", "Lama kirim (hari)"),
    "order_days": Heading(ColumnRole.ORDER_DAYS, "Takes orders on", "Hari pesan"),
    "minimum_order": Heading(ColumnRole.MINIMUM_ORDER, "Minimum order value", "Nilai pesanan minimum"),
}
ROLES = {text: each.role for key, each in HEADINGS.items() for text in (key, each.english, each.indonesian)}
# A till's list may be headed like these, so they alone do not show that a sheet is ours.
_COMMON = {
    "Code",
    "Kode",
    "Name",
    "Nama",
    "Category",
    "Kategori",
    "Supplier",
    "Pemasok",
    "Selling price",
    "Harga jual",
}


def in_language(keys: Sequence[str], language: str) -> list[str]:
    return [HEADINGS[key].indonesian if language == "id" else HEADINGS[key].english for key in keys]


def is_own(labels: Sequence[str]) -> bool:
    headings = set(filter(None, labels))
    return headings <= ROLES.keys() and not headings <= _COMMON
